"""Small regressions for seasonal shapes."""

import numpy as np

from solvers.arrays import Floats

_SIGMAS_PER_MEDIAN_DEVIATION = 1.4826
_HUBER_SIGMAS = 1.5


def ridge(design: Floats, targets: Floats, weights: Floats, penalty: Floats | float) -> Floats:
    """Weighted ridge coefficients for one target or a column each. Rows with NaN are left out."""
    known = np.isfinite(targets.reshape(len(targets), -1)).all(axis=1)
    weighted = design[known].T * weights[known]
    gram = weighted @ design[known] + penalty * np.eye(design.shape[1])
    return np.asarray(np.linalg.solve(gram, weighted @ targets[known]), dtype=np.float64)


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
