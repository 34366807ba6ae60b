"""Lags and running means of values that have a row a day."""

import numpy as np

from solvers.arrays import Floats


def lag(values: Floats, days: int) -> Floats:
    """Before the first row, the first stands in."""
    return values.take((np.arange(len(values)) - days).clip(0), axis=0)


def mean_before(values: Floats, days: int) -> Floats:
    return np.asarray(sum(lag(values, back) for back in range(1, days + 1)) / days)


def trailing_mean(values: Floats, days: int) -> Floats:
    """The mean of the last `days` rows up to each, itself included, or of as many as there are."""
    sums = values.cumsum(axis=0)
    sums[days:] = sums[days:] - sums[:-days]
    return np.asarray((sums.T / np.arange(1, len(sums) + 1).clip(max=days)).T)


def smoothed_before(values: Floats, half_life: float) -> Floats:
    """The exponentially weighted mean of the earlier rows."""
    kept = 0.5 ** (1 / half_life)
    smoothed = np.empty_like(values)
    state = values[0]
    for row, fresh in enumerate((1 - kept) * values):
        smoothed[row] = state
        state = kept * state + fresh
    return smoothed


def fading_mean(values: Floats, half_life: float, weights: Floats | float = 1.0) -> Floats:
    """For each day, the fading mean of the earlier days' known values. It is NaN before any."""
    from scipy.signal import lfilter

    known = np.isfinite(values) * weights
    sums, totals = (
        lfilter([0, 1], [1, -(0.5 ** (1 / half_life))], each, axis=0)
        for each in (known * np.nan_to_num(values), known)
    )
    return np.asarray(sums / np.where(totals > 0, totals, np.nan))


def daily_mean(grid: Floats) -> Floats:
    return np.asarray(grid.mean(axis=1, keepdims=True))
