"""Adaptive conformal bands: the percentiles of past errors, at levels that follow their misses.

Errors are first divided by their expected size. Each level then moves after every day by the share
of hours that fell below it, as in Gibbs and Candès's adaptive conformal inference.
"""

from datetime import date
from itertools import pairwise

import numpy as np

from models.forecast import LEVELS, Forecast
from models.scenarios.regression import ridge
from models.short_term.daily_grid import HOURS, cells_of
from models.short_term.floor import price_floor
from models.short_term.forecaster import Dressing, Track
from models.short_term.lags import smoothed_before
from solvers.arrays import Floats, Integers

_FEWEST_DAYS = 7
_HALF_LIFE_DAYS = 10.0
_LEARNING_RATE = 0.03
_LEAST_ERROR_EUR_MWH = 0.1
_NEAR_ZERO_EUR_MWH = 10.0
_RIDGE = 0.02
_LEAST_RELATIVE_SIZE = 0.25
# A band goes only this share of its way below the price floor.
_BELOW_FLOOR = 0.1


def _conformal(past: Track, upcoming: Track) -> Forecast:
    known = past.has_error
    error = (past.actual - past.point)[known]
    days, hours = cells_of(past.time.filter(known).append(upcoming.time), date(2000, 1, 1))
    _, day = np.unique(days[: len(error)], return_inverse=True)
    size = _expected_size(error, day, hours, np.append(past.point[known], upcoming.point))
    scores = error / size[: len(error)]
    spread = size[len(error) :, None] * np.quantile(scores, adapted_levels(scores, day))
    quantiles = upcoming.point[:, None] + spread
    floor = price_floor(past.actual[known])
    return Forecast.of_quantiles(np.maximum(quantiles, floor + _BELOW_FLOOR * (quantiles - floor)))


def adapted_levels(scores: Floats, day: Integers) -> Floats:
    """The levels after replaying each day against the days before it. `day` counts from zero."""
    # A rare level's misses say less, so it learns more slowly.
    rates = _LEARNING_RATE * np.sqrt(4 * LEVELS * (1 - LEVELS))
    levels = LEVELS.copy()
    starts = day.searchsorted(np.arange(_FEWEST_DAYS, day[-1] + 2))
    for start, end in pairwise(starts):
        ranks = np.sort(scores[:start]).searchsorted(scores[start:end]) / start
        levels += rates * (LEVELS - (ranks[:, None] < levels).mean(axis=0))
    return np.sort(levels.clip(0, 1))


def _expected_size(error: Floats, day: Integers, hours: Integers, point: Floats) -> Floats:
    """Of past and upcoming errors: the recent size, times a factor for the hour and the price."""
    daily = np.bincount(day, np.abs(error)) / np.bincount(day)
    # The first week starts the smoothing, and the upcoming day has a row at the end.
    recent = smoothed_before(np.r_[daily[:_FEWEST_DAYS].mean(), daily, 0], _HALF_LIFE_DAYS)[1:]
    every_day = np.append(day, np.full(len(point) - len(day), len(daily)))
    recent = np.maximum(recent[every_day], _LEAST_ERROR_EUR_MWH)

    angle = 2 * np.pi * hours / HOURS
    level = np.tanh((point - point.mean()) / (2 * point.std() + _LEAST_ERROR_EUR_MWH))
    waves = [wave(cycles * angle) for cycles in (1, 2) for wave in (np.sin, np.cos)]
    near_zero = np.exp(-point.clip(0) / _NEAR_ZERO_EUR_MWH)
    regressors = np.column_stack([*waves, np.exp(-hours / 2), level, level**2, near_zero])
    regressors -= regressors[: len(error)].mean(axis=0)
    seen, relative = regressors[: len(error)], np.abs(error) / recent[: len(error)]
    slopes = ridge(seen, relative, np.ones(len(seen)), _RIDGE * len(seen))
    factor = relative.mean() + regressors @ slopes
    return np.asarray(recent * np.maximum(factor, _LEAST_RELATIVE_SIZE))


CONFORMAL = Dressing(
    "conformal", "Adaptive conformal bands on scaled past errors", _conformal, _FEWEST_DAYS
)
