"""The week and the month ahead: recent prices return to a level set by the season and fuel cost.

Each lead has a robust regression of its own, learnt from every earlier day as an origin. Prices
are counted from the last week's mean and in units of recent volatility, so that calm years and a
crisis teach the same thing. The bands are the errors at those origins, in the same units.
"""

from datetime import date, timedelta

import numpy as np

from models.calendar import DayType
from models.forecast import LEVELS, Forecast
from models.scenarios.regression import decay, ridge
from models.scenarios.seasons import DAYS_A_YEAR, harmonics
from models.short_term.daily_grid import calendar_of
from models.short_term.floor import floored
from models.short_term.lags import trailing_mean
from models.short_term.statistical.inputs import calendar_columns, recent_costs
from models.short_term.task import Task
from solvers.arrays import Floats, Integers

WINDOW_DAYS = 8 * 365
FEWEST_DAYS = 180
_FIRST_ORIGIN = 28
_HALF_LIFE_DAYS = 1500
_PENALTY = 30
_HUBER_UNITS = 0.7
_REWEIGHTINGS = 2
_CALENDAR_HALF_LIFE_DAYS = 500
_CALENDAR_PENALTY = 0.5
_SHAPE_HALF_LIFE_DAYS = 7
_DAY_TYPE_HALF_LIFE_DAYS = 60
_EVENING_HOURS = 3
_SMALLEST_UNIT_EUR_MWH = 0.5
_HOURLY_ERROR_DAYS = 730
_BAND_WINDOW_DAYS = 28


def reverting(task: Task) -> Forecast:
    prices = task.recent_prices(WINDOW_DAYS, FEWEST_DAYS)
    costs = recent_costs(task, len(prices))
    hourly = task.horizon.period == "1h"
    steps = task.day_count
    means = prices.mean(axis=1)
    levels = daily_means(prices, costs, task.first_day, steps)
    unit = _volatility(means, _BAND_WINDOW_DAYS)
    if hourly:
        _, day_types = calendar_of(task.end, len(prices) + steps)
        kept = slice(-_HOURLY_ERROR_DAYS, None)
        shapes = daily_shapes(prices[kept], day_types[-_HOURLY_ERROR_DAYS - steps :])
        grid = _percentiles(levels[kept, :, None] + shapes, prices[kept], unit[kept])
        quantiles = task.by_hour(grid)
    else:
        quantiles = _percentiles(levels, means, unit)
    return floored(Forecast.of_quantiles(quantiles), task)


def daily_means(prices: Floats, costs: Floats, end: date, steps: int) -> Floats:
    """By (origin, lead), the mean price forecast from each day of `prices`, which stop at `end`."""
    means = prices.mean(axis=1)
    count = len(means)
    ages = np.arange(count, dtype=np.float64)[::-1]
    unit = _volatility(means, 120)
    calendar = calendar_columns(end + timedelta(days=steps), count + steps)
    changes = np.diff(calendar[:count], axis=0), np.diff(means) / unit[1:]
    recency = decay(ages[1:], _CALENDAR_HALF_LIFE_DAYS)
    effects = calendar @ ridge(*changes, recency, _CALENDAR_PENALTY)
    effects -= effects[:count].mean()
    plain = means - effects[:count] * unit
    week = trailing_mean(plain, 7)
    evening = prices[:, -_EVENING_HOURS:].mean(axis=1) - means
    gaps = np.column_stack(
        [*_attractors(plain, costs), week + evening - trailing_mean(evening, 28)]
    )
    seasons = harmonics(2 * np.pi * (end.toordinal() - ages) / DAYS_A_YEAR, 2)
    design = np.column_stack([(gaps - week[:, None]) / unit[:, None], seasons])

    def ahead(lead: int) -> Floats:
        origins = slice(_FIRST_ORIGIN, count - lead)
        moves = (means[lead:] - week[:-lead]) / unit[:-lead] - effects[lead:count]
        weights = _robust_fit(
            design[origins], moves[origins], decay(ages[origins], _HALF_LIFE_DAYS)
        )
        return np.asarray(week + unit * (design @ weights + effects[lead : count + lead]))

    return np.column_stack([ahead(lead) for lead in range(1, steps + 1)])


def daily_shapes(prices: Floats, day_types: Integers) -> Floats:
    """By (origin, lead, hour), the price less its day's mean. `day_types` runs on to the leads."""
    count = len(prices)
    days = np.arange(count)
    shapes = prices - prices.mean(axis=1, keepdims=True)
    usual = _smoothed(shapes, np.ones(count), _DAY_TYPE_HALF_LIFE_DAYS)
    of_type = [1.0 * (day_types[:count] == kind) for kind in DayType]
    extra = np.array([_smoothed(shapes, own, _DAY_TYPE_HALF_LIFE_DAYS) - usual for own in of_type])
    recent = _smoothed(
        shapes - extra[day_types[:count], days], np.ones(count), _SHAPE_HALF_LIFE_DAYS
    )
    targets = days[:, None] + np.arange(1, len(day_types) - count + 1)
    return np.asarray(recent[:, None] + extra[day_types[targets], days[:, None]])


def _attractors(plain: Floats, costs: Floats) -> list[Floats]:
    """Levels that the price may move towards: recent ones, and past ones at today's fuel cost."""
    recent = [
        plain,
        np.r_[plain[0], plain[:-1]],
        trailing_mean(plain, 28),
        trailing_mean(plain, 91),
    ]
    repriced = [
        trailing_mean(plain, days) * costs / trailing_mean(costs, days) for days in (7, 28, 365)
    ]
    return recent + repriced


def _volatility(means: Floats, days: int) -> Floats:
    """Mostly the mean daily move of the last `days`, with some of the year's and of the level."""
    moves = np.abs(np.diff(means, prepend=means[0]))
    unit = (
        trailing_mean(moves, days)
        + 0.25 * trailing_mean(moves, 365)
        + 0.02 * trailing_mean(means, 28)
    )
    return unit.clip(_SMALLEST_UNIT_EUR_MWH)


def _robust_fit(design: Floats, target: Floats, weights: Floats) -> Floats:
    fit = ridge(design, target, weights, _PENALTY)
    for _ in range(_REWEIGHTINGS):
        misses = np.abs(target - design @ fit).clip(_HUBER_UNITS)
        fit = ridge(design, target, weights / misses, _PENALTY)
    return fit


def _percentiles(forecasts: Floats, actual: Floats, unit: Floats) -> Floats:
    """Around the last origin's forecast: each period's usual error, in the shape of all errors."""
    steps = forecasts.shape[1]
    origins = np.arange(_FIRST_ORIGIN, len(actual) - steps)
    misses = actual[origins[:, None] + np.arange(1, steps + 1)] - forecasts[origins]
    errors = (misses.T / unit[origins]).T
    sizes = np.abs(errors).mean(axis=0).clip(1e-9)
    shape = np.quantile(errors / sizes, LEVELS)
    spread = unit[-1] * sizes[..., None] * (shape - np.median(shape))
    return np.asarray(forecasts[-1][..., None] + spread)


def _smoothed(rows: Floats, weights: Floats, half_life: float) -> Floats:
    """At each row, the weighted mean so far, with weights that fade."""
    from scipy.signal import lfilter

    weighted = np.column_stack([weights, rows * weights[:, None]])
    sums = lfilter([1], [1, -(0.5 ** (1 / half_life))], weighted, axis=0)
    return np.asarray(sums[:, 1:] / sums[:, :1].clip(1e-9))
