"""LEAR with adaptive standardisation (Sebastián, González-Guillén and Juan, arXiv 2311.02610).

Each hour's price is a lasso on the whole of four earlier days' prices, and on the demand and
renewables of the day itself and of two earlier ones.
"""

import numpy as np

from models.errors import FitError
from models.short_term.day_ahead.panel import LEAD_IN_DAYS, LONGEST_WINDOW_DAYS, Panel
from models.short_term.lags import daily_mean, lag, mean_before
from solvers.arrays import Floats
from solvers.errors import SolverError
from solvers.lasso import lasso

_PRICE_LAGS = (1, 2, 3, 7)
_DRIVER_LAGS = (0, 1, 7)
_STANDARDISING_DAYS = 7
# In EUR/MWh or GW. A week of equal prices must not make the next day's infinitely far out.
_LEAST_SPREAD = 1.0
# For regressors and prices with a standard deviation of one, and a full window.
_PENALTY = 0.01


def adaptive_lear(panel: Panel) -> Floats:
    """As in the paper: every day is standardised by the week before it, once and for all."""
    panel = panel.window(LONGEST_WINDOW_DAYS)
    price, *drivers = (
        (grid - week_before(grid)[0]) / week_before(grid)[1]
        for grid in (panel.price, panel.demand, panel.renewables)
    )
    lagged = [lag(price, days) for days in _PRICE_LAGS]
    lagged += [lag(driver, days) for driver in drivers for days in _DRIVER_LAGS]
    return _forecast(panel, lagged)


def rebased_lear(panel: Panel) -> Floats:
    """A row's lags are standardised like its own price, which keeps the steps between them."""
    panel = panel.window(LONGEST_WINDOW_DAYS)
    level, spread = week_before(panel.price)
    lagged = [(lag(panel.price, days) - level) / spread for days in _PRICE_LAGS]
    for driver in (panel.demand, panel.renewables):
        usual = week_before(driver)[0]
        lagged += [lag(driver, days) - usual for days in _DRIVER_LAGS]
    return _forecast(panel, lagged)


def week_before(grid: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation of the hours of the seven days before each day."""
    mean, square = (mean_before(daily_mean(g), _STANDARDISING_DAYS) for g in (grid, grid**2))
    return mean, np.sqrt(np.maximum(square - mean**2, _LEAST_SPREAD**2))


def _forecast(panel: Panel, lagged: list[Floats]) -> Floats:
    level, spread = week_before(panel.price)
    responses = ((panel.price - level) / spread)[LEAD_IN_DAYS:-1]
    regressors = np.hstack([*lagged, panel.calendar])[LEAD_IN_DAYS:]
    scale = regressors[:-1].std(axis=0)
    regressors = regressors / np.where(scale > 1e-6, scale, np.inf)
    penalty = _PENALTY * max(responses.std(), 0.1) * np.sqrt(LONGEST_WINDOW_DAYS / len(responses))
    try:
        intercepts, slopes = lasso(regressors[:-1], responses, penalty)
    except SolverError as error:
        raise FitError(str(error)) from error
    return np.asarray(level[-1] + spread[-1] * (intercepts + regressors[-1] @ slopes))
