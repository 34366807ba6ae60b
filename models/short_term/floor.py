"""Offers crowd at zero, so prices pile up there, far above the legal floor."""

from models.forecast import Forecast
from models.short_term.daily_grid import HOURS, PRICE
from models.short_term.forecaster import require_finite
from models.short_term.task import Task
from solvers.arrays import Floats

_YEAR_HOURS = 365 * HOURS


def price_floor(past_prices: Floats) -> float:
    """The lowest of them, or zero if none was negative."""
    return float(past_prices.min(initial=0))


def floored(forecast: Forecast, task: Task) -> Forecast:
    """Censored at the floor of the last year's prices."""
    require_finite(forecast)  # The floor would hide a fit that ran away downwards.
    floor = price_floor(task.history.hourly[PRICE].tail(_YEAR_HOURS).drop_nulls().to_numpy())
    return Forecast(forecast.mean.clip(floor), forecast.quantiles.clip(floor))
