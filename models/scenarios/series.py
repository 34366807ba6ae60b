"""Arithmetic on plain series, in which NaN stands for an unknown value."""

import numpy as np

from models.scenarios.seasons import HOURS_A_WEEK
from solvers.arrays import Floats, Integers


def period_means(values: Floats, edges: Integers, coverage: float = 0.5) -> Floats:
    """Means between consecutive edges; NaN where less than `coverage` of a period is known."""
    known = np.isfinite(values[: edges[-1]])
    counts = np.add.reduceat(known, edges[:-1], dtype=np.int64)
    totals = np.add.reduceat(np.where(known, values[: edges[-1]], 0), edges[:-1])
    enough = counts >= np.maximum(coverage * np.diff(edges), 1)
    return np.where(enough, totals / np.maximum(counts, 1), np.nan)


def mean_of_last(values: Floats, count: int) -> float:
    """Of those among the last `count` that are known, or NaN if none is."""
    last = values[len(values) - count :]
    known = last[np.isfinite(last)]
    return float(known.mean()) if len(known) else np.nan


def first_known(preferred: Floats, fallback: Floats | float) -> Floats:
    return np.where(np.isfinite(preferred), preferred, fallback)


def held(values: Floats, default: float) -> Floats:
    """Each gap takes the last value before it, or else the first after it, or else the default."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) == 0:
        return np.full(len(values), default)
    latest = np.searchsorted(known, np.arange(len(values)), "right") - 1
    return values[known[np.maximum(latest, 0)]]


def lagged(values: Floats, steps: int) -> Floats:
    """The value `steps` positions earlier, NaN at the start."""
    return np.concatenate([np.full(steps, np.nan), values])[: len(values)]


def weekly_change(hourly: Floats) -> Floats:
    """Each hour less the same hour a week before, from the second week on."""
    return hourly[HOURS_A_WEEK:] - hourly[:-HOURS_A_WEEK]


def running_median(values: Floats, window: int) -> Floats:
    """The median of an odd number of values around each one, mirrored at the ends."""
    padded = np.pad(values, window // 2, mode="reflect")
    return np.asarray(np.median(np.lib.stride_tricks.sliding_window_view(padded, window), axis=1))


def correlated_with(common: Floats, own: Floats, correlation: float) -> Floats:
    """Noise with that correlation to `common`, given two independent noises of unit variance."""
    return np.asarray(correlation * common + np.sqrt(1 - correlation**2) * own)
