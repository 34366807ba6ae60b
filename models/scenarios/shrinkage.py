"""Estimates from a few dozen months, pulled towards a stated prior.

With no data each returns its prior, so a stand-in is the same model with nothing to learn from.
"""

from collections.abc import Sequence

import numpy as np

from models.calendar import Month
from models.scenarios.regression import ridge, robust_spread
from models.scenarios.seasons import harmonics
from solvers.arrays import Floats

# The weight of a prior that counts only when there are no data at all.
NO_WEIGHT = 1e-9

# Wide, because a very wet or dear month is evidence and only a faulty one should be discounted.
_HUBER_SIGMAS = 2.5
_REWEIGHTINGS = 2


def shrunk_fit(
    design: Floats,
    target: Floats,
    prior: Sequence[float],
    penalty: float | Sequence[float],
    half_life: float = np.inf,
) -> Floats:
    """Ridge regression towards `prior`, with Huber weights against outliers.

    Rows with a NaN are left out. A row's weight halves for every `half_life` usable rows after it.
    """
    usable = np.isfinite(target) & np.isfinite(design).all(axis=1)
    start = np.array(prior, dtype=np.float64)
    if not usable.any():
        return start
    rows = design[usable]
    surprise = target[usable] - rows @ start
    weights = recency = _recency(len(rows), half_life)
    for _ in range(_REWEIGHTINGS + 1):
        step = ridge(rows, surprise, weights, np.asarray(penalty, dtype=np.float64))
        errors = surprise - rows @ step
        limit = _HUBER_SIGMAS * robust_spread(errors)
        weights = recency * limit / np.maximum(np.abs(errors), limit)
    return np.asarray(start + step, dtype=np.float64)


def shrunk_mean(values: Floats, prior: float, weight: float, half_life: float = np.inf) -> float:
    """The mean of the finite values and of `weight` imagined ones that equal `prior`."""
    known = values[np.isfinite(values)]
    weights = _recency(len(known), half_life)
    return float((weights @ known + weight * prior) / (weights.sum() + weight))


def shrunk_spread(errors: Floats, prior: float, weight: float, half_life: float = np.inf) -> float:
    """The root mean square of the errors, shrunk in the same way."""
    return float(np.sqrt(shrunk_mean(errors**2, prior**2, weight, half_life)))


def season_of(months: Sequence[Month], order: int) -> Floats:
    """Yearly harmonics at the middle of each month."""
    return harmonics(2 * np.pi * (np.array([month.number for month in months]) - 0.5) / 12, order)


def _recency(count: int, half_life: float) -> Floats:
    return np.asarray(0.5 ** (np.arange(count)[::-1] / half_life), dtype=np.float64)
