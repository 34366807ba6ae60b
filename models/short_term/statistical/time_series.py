"""The paper's week, month and year forecasts, each with its bootstrap intervals."""

import numpy as np

from models.forecast import Forecast
from models.short_term.box_cox import box_cox, guerrero_power, inverse_box_cox
from models.short_term.dressing.bootstrap import bootstrap_spread, normal_forecast
from models.short_term.floor import floored
from models.short_term.statistical.arima import Arima
from models.short_term.statistical.demand import demand_through
from models.short_term.statistical.factors import FactorModel
from models.short_term.statistical.inputs import monthly_prices
from models.short_term.statistical.selection import Predictor, rolling_errors
from models.short_term.statistical.tbats import Tbats
from models.short_term.task import Task
from solvers.arrays import Floats

# The windows and the number of factors that the paper found best.
_WINDOW_DAYS = 500
_ARIMA_WINDOW_DAYS = 400
_WINDOW_MONTHS = 140
_FACTORS = 3

_FEWEST_DAYS = 100
_FEWEST_MONTHS = 48
_WEEK_DAYS = 7
_YEAR_MONTHS = 12
_LOWEST_SHIFTED_PRICE = 1.0
_ERROR_ORIGINS = 40


def factor_week(task: Task, *, on_demand: bool) -> Forecast:
    prices = task.recent_prices(_WINDOW_DAYS, _FEWEST_DAYS)
    explained = np.zeros((len(prices) + _WEEK_DAYS, prices.shape[1]))
    if on_demand:
        demand = demand_through(task, len(prices), _WEEK_DAYS)
        past = demand[:-_WEEK_DAYS].ravel()
        # The factor model's own mean takes the place of the intercept.
        slope = np.linalg.lstsq((past - past.mean())[:, None], prices.ravel())[0]
        explained = slope * demand
    rest = prices - explained[:-_WEEK_DAYS]
    point, spread = _with_spread(FactorModel.fit(rest, _FACTORS).predict, rest, _WEEK_DAYS)
    hourly = (task.by_hour(grid) for grid in (point + explained[-_WEEK_DAYS:], spread))
    return floored(normal_forecast(*hourly), task)


def tbats_month(task: Task) -> Forecast:
    prices = task.recent_prices(_WINDOW_DAYS, _FEWEST_DAYS).mean(axis=1)
    point, spread = _with_spread(Tbats.search(prices).predict, prices, len(task.periods))
    return floored(normal_forecast(point, spread), task)


def arima_month(task: Task) -> Forecast:
    hourly = task.recent_prices(_ARIMA_WINDOW_DAYS, _FEWEST_DAYS)
    prices = hourly.mean(axis=1)
    model = Arima.search(prices, _WEEK_DAYS)
    return floored(normal_forecast(*_with_spread(model.predict, prices, len(task.periods))), task)


def arima_year(task: Task, *, transformed: bool) -> Forecast:
    prices = monthly_prices(task, _WINDOW_MONTHS, _FEWEST_MONTHS)
    shift = max(_LOWEST_SHIFTED_PRICE - prices.min(), 0)
    power = guerrero_power(prices + shift, _YEAR_MONTHS) if transformed else 1.0
    model = Arima.search(box_cox(prices + shift, power), _YEAR_MONTHS)

    def predict(past: Floats, steps: int) -> Floats:
        coming = model.predict(box_cox(past + shift, power), steps)
        return np.asarray(inverse_box_cox(coming, power) - shift)

    # A month that has begun is forecast too, and then left out.
    point, spread = _with_spread(predict, prices, _YEAR_MONTHS + (task.first_day.day > 1))
    return floored(normal_forecast(point[-_YEAR_MONTHS:], spread[-_YEAR_MONTHS:]), task)


def _with_spread(predict: Predictor, series: Floats, steps: int) -> tuple[Floats, Floats]:
    """The forecast, and the spread of the same fit's errors over the second half of the series."""
    first, last = len(series) // 2, len(series) - steps
    ends = np.unique(np.linspace(first, last, _ERROR_ORIGINS).round()).astype(int)
    errors = rolling_errors(predict, series, steps, ends)
    point = predict(series, steps)
    return point, bootstrap_spread(errors.reshape(len(errors), -1)).reshape(point.shape)
