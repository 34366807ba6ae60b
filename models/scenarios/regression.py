"""Small robust regressions.

The shrunk estimates are pulled towards a stated prior. With no data each returns its prior, so a
stand-in is the same model with nothing to learn from.
"""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats, Integers

# The weight of a prior that counts only when there are no data at all.
NO_WEIGHT = 1e-9

_SIGMAS_PER_MEDIAN_DEVIATION = 1.4826
_HUBER_SIGMAS = 1.5
# Wide, because a very wet or dear month is evidence and only a faulty one should be discounted.
_SHRUNK_HUBER_SIGMAS = 2.5
_REWEIGHTINGS = 2


def ridge(design: Floats, targets: Floats, weights: Floats, penalty: Floats | float) -> Floats:
    """Weighted ridge coefficients for one target or a column each. Rows with NaN are left out."""
    known = np.isfinite(targets.reshape(len(targets), -1)).all(axis=1)
    if not known.all():
        design, targets, weights = design[known], targets[known], weights[known]
    weighted = design.T * weights
    gram = weighted @ design + penalty * np.eye(design.shape[1])
    return np.asarray(np.linalg.solve(gram, weighted @ targets), dtype=np.float64)


def robust_spread(values: Floats) -> float:
    """A standard deviation that outliers and NaN do not move. It is never zero."""
    deviation = np.nanmedian(np.abs(values - np.nanmedian(values)))
    return max(_SIGMAS_PER_MEDIAN_DEVIATION * float(deviation), 1e-9)


def huber_weights(residuals: Floats) -> Floats:
    """Weights under which no residual pulls on a fit harder than one of 1.5 sigmas does."""
    limit = _HUBER_SIGMAS * robust_spread(residuals)
    return limit / np.fmax(np.abs(residuals), limit)


def hats(positions: Floats, knots: Floats) -> Floats:
    """The basis of functions that are linear between knots and flat beyond them."""
    return np.column_stack([np.interp(positions, knots, unit) for unit in np.eye(len(knots))])


def decay(age: Floats | Integers, half_life: float) -> Floats:
    """Weights that halve with every `half_life` of distance from age zero."""
    return np.asarray(0.5 ** (np.abs(age) / half_life), dtype=np.float64)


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
        limit = _SHRUNK_HUBER_SIGMAS * robust_spread(errors)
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


def _recency(count: int, half_life: float) -> Floats:
    return decay(np.arange(count)[::-1], half_life)
