"""Each hour's price from its residual load, over all the ways in which that may turn out.

One regression for all leads and hours learns the price from the load that really came. So it needs
no archive of weather forecasts, and serves as well with none: only the scenarios of the load widen.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.forecast import Forecast
from models.scenarios.regression import decay, hats, ridge
from models.short_term.daily_grid import HOURS
from models.short_term.day_ahead.pooled import robust_ridge
from models.short_term.floor import floored, price_floor
from models.short_term.forecaster import Reasoned
from models.short_term.statistical.reverting import FEWEST_DAYS, WINDOW_DAYS
from models.short_term.task import Task
from models.short_term.week.loads import Loads
from models.short_term.week.regressors import Market
from solvers.arrays import Floats, Integers

_DAYS, _LEAD_IN_DAYS, _HALF_LIFE_DAYS = 540, 21, 300
_RIDGE = 0.015
# Neighbouring origins and leads say nearly the same, so one in three is enough.
_THINNING = 3
_ERROR_HALF_LIFE_DAYS = 90
_ERROR_LEVELS = (np.arange(25) + 0.5) / 25
# The fit's own errors are smaller than those of a forecast.
_WIDENING = 1.3
# As shares of the price of the dearest hours: errors are small at zero, and largest halfway.
_PRICE_KNOTS = np.array([0, 0.3, 0.7, 1.1, 1.6])
_FLOOR_DAYS, _FLOOR_LEVEL, _KEPT_BELOW_FLOOR = 30, 0.03, 0.1


@dataclass(frozen=True)
class _Fit:
    """The regression, and its errors in units: their size, and their shape at `_ERROR_LEVELS`."""

    market: Market
    floor: float
    slopes: Floats
    sizes: Floats
    least_size: float
    shape: Floats

    @classmethod
    def of(cls, market: Market, came: Floats) -> Self:
        days = len(came)
        origins, leads = np.indices(came.shape[:2]).reshape(2, -1)
        ages = days - (origins + leads + 1)
        kept = (origins >= _LEAD_IN_DAYS) & (ages > 1) & ((ages + 2 * leads) % _THINNING == 0)
        origins, leads, ages = origins[kept], leads[kept], ages[kept]
        design = market.design(origins, leads, came[origins, leads])
        base, unit = market.base[origins, leads], market.unit[origins, None]
        actual = market.prices[days - ages]
        moves = ((actual - base) / unit).astype(design.dtype).ravel()
        recency = np.repeat(decay(ages, _HALF_LIFE_DAYS), HOURS)
        slopes = robust_ridge(design.reshape(moves.size, -1), moves, recency, _RIDGE)

        floor = price_floor(np.quantile(market.prices[-_FLOOR_DAYS:], [_FLOOR_LEVEL]))
        fitted = np.maximum(base + unit * (design @ slopes), floor)
        errors, sizing = ((actual - fitted) / unit).ravel(), _sizing(market, fitted, origins, leads)
        recency = np.repeat(decay(ages, _ERROR_HALF_LIFE_DAYS), HOURS)
        sizes, least = ridge(sizing, np.abs(errors), recency, 1), np.abs(errors).mean() / 10 + 1e-9
        shape = np.quantile(errors / (sizing @ sizes).clip(least), _ERROR_LEVELS)
        return cls(market, floor, slopes, sizes, least, shape - np.median(shape))

    def sample(self, scenarios: Floats) -> Floats:
        """By value, lead and hour: each scenario's price with each of the errors."""
        market, (count, steps, _) = self.market, scenarios.shape
        last, leads = np.full(count * steps, len(market.unit) - 1), np.tile(np.arange(steps), count)
        moves = market.design(last, leads, scenarios.reshape(-1, HOURS)) @ self.slopes
        centres = np.maximum(market.base[-1, leads] + market.unit[-1] * moves, self.floor)
        sizes = (_sizing(market, centres, last, leads) @ self.sizes).clip(self.least_size)
        prices = centres.ravel() + np.outer(self.shape, _WIDENING * market.unit[-1] * sizes)
        prices = np.maximum(prices, self.floor + _KEPT_BELOW_FLOOR * (prices - self.floor))
        return np.asarray(prices.reshape(-1, steps, HOURS))


def residual_load(task: Task) -> Reasoned:
    prices = task.recent_prices(WINDOW_DAYS, FEWEST_DAYS)
    loads = Loads.of(task, min(_DAYS, len(prices)))
    sample = _Fit.of(Market.of(task, prices, loads.seen), loads.came).sample(loads.scenarios)
    quantiles = Forecast.of_sample(task.by_hour(np.moveaxis(sample, 0, -1)).T).quantiles
    made = floored(Forecast.of_quantiles(quantiles), task)
    expected = {f"expected_{name}": task.by_hour(mw) for name, mw in loads.expected_mw.items()}
    warnings = [] if loads.has_weather else [task.weather.as_a_warning]
    return Reasoned(made.mean, made.quantiles, expected, warnings)


def _sizing(market: Market, prices: Floats, origins: Integers, leads: Integers) -> Floats:
    """The regressors of an error's size, for each hour of the rows in turn."""
    shares = hats((prices / market.level[origins, None]).ravel(), _PRICE_KNOTS)
    return np.column_stack([shares, np.repeat(np.log(1 + leads / 3), HOURS)])
