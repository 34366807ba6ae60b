"""The statistical models."""

from collections.abc import Callable
from functools import partial
from typing import Any

from models.short_term.forecaster import Forecaster
from models.short_term.statistical import kernels, time_series
from models.short_term.statistical.cost_anchored import cost_anchored
from models.short_term.statistical.drifting_process import drifting_process
from models.short_term.statistical.reverting import reverting
from models.short_term.task import DAY, MONTH, TSO_FORECASTS, WEEK, YEAR


def _on_tso_forecasts(name: str, method: str, learner: Callable[[], Any]) -> Forecaster:
    description = f"{method} on the last week's demand, wind and solar forecasts"
    forecast = partial(kernels.regress, learner)
    return Forecaster(name, description, (DAY,), forecast, TSO_FORECASTS)


REVERTING = Forecaster(
    "reverting",
    "Recent prices, returning to a level set by the season and the cost of gas",
    (WEEK, MONTH),
    reverting,
)
COST_ANCHORED = Forecaster(
    "cost_anchored",
    "The last year's prices, moved by the season, the cost of gas and announced market rules",
    (YEAR,),
    cost_anchored,
)
FORECASTERS = (
    _on_tso_forecasts("svr_linear", "Linear support vector regression", kernels.linear_svr),
    _on_tso_forecasts(
        "svr_polynomial", "Polynomial support vector regression", kernels.polynomial_svr
    ),
    _on_tso_forecasts("svr_radial", "Radial support vector regression", kernels.radial_svr),
    _on_tso_forecasts("gp_polynomial", "A polynomial Gaussian process", kernels.polynomial_process),
    _on_tso_forecasts("gp_radial", "A radial Gaussian process", kernels.radial_process),
    _on_tso_forecasts("nearest_neighbours", "Nearest neighbours", kernels.nearest_neighbours),
    Forecaster(
        "gp_drifting",
        "A Gaussian process on the TSO's forecasts, whose supply curve and level drift with time",
        (DAY,),
        drifting_process,
        TSO_FORECASTS,
    ),
    Forecaster(
        "factors",
        "Three dynamic factors of the 24 hourly prices, each a seasonal ARIMA",
        (WEEK,),
        partial(time_series.factor_week, on_demand=False),
    ),
    Forecaster(
        "factors_on_demand",
        "A regression on demand, with three dynamic factors of what it leaves",
        (WEEK,),
        partial(time_series.factor_week, on_demand=True),
    ),
    Forecaster("tbats", "TBATS with a weekly season", (MONTH,), time_series.tbats_month),
    Forecaster("weekly_arima", "ARIMA with a weekly season", (MONTH,), time_series.arima_month),
    Forecaster(
        "yearly_arima",
        "ARIMA with a yearly season",
        (YEAR,),
        partial(time_series.arima_year, transformed=False),
    ),
    Forecaster(
        "box_cox_arima",
        "ARIMA with a yearly season, after Guerrero's Box-Cox transformation",
        (YEAR,),
        partial(time_series.arima_year, transformed=True),
    ),
    REVERTING,
    COST_ANCHORED,
)
