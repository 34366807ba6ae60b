"""The mathematics that the exponential power families share: gamma tails and rounded cusps."""

import numpy as np
import scipy
from numpy.polynomial.laguerre import laggauss

from models.errors import ModelError
from solvers.arrays import Floats

# A tail that starts before this point is one minus a power series; a later one is a quadrature.
# Both are good to about ten digits for shapes up to 3, which covers powers down to 0.4.
SERIES_LIMIT = 3.0
SERIES_TERMS = 26
LAGUERRE_RULE = tuple(zip(*laggauss(14), strict=True))

_MOST_STEPS = 30
_LAST_STEP = 1e-5


def rounded_size(values: Floats, rounding: float) -> Floats:
    """The absolute value, smoothed over `rounding` and never quite zero."""
    return np.sqrt(values**2 + (rounding**2 + 1e-200))


def log_gamma_tail(shape: Floats, start: Floats) -> Floats:
    """The log of the regularised upper incomplete gamma function, for small shapes.

    SciPy's version underflows in the far tail and is several times slower for these shapes.
    """
    result = np.empty_like(start)
    near = start < SERIES_LIMIT
    result[near] = _log_tail_by_series(shape[near], start[near])
    result[~near] = _log_tail_by_quadrature(shape[~near], np.minimum(start[~near], 1e100))
    return result


def gamma_tail_start(shape: Floats, tail: Floats) -> Floats:
    """The inverse of that function, which is also several times as quick as SciPy's.

    The tail's depth, −log(tail), grows like a power of the start at both ends, so on log-log axes
    Newton's method needs few steps.
    """
    wanted, log_gamma = np.maximum(-np.log(tail), 1e-17), scipy.special.gammaln(shape)
    shallow = (np.log(-np.expm1(-wanted) * shape) + log_gamma) / shape
    deep = wanted - log_gamma + (shape - 1) * np.log(np.maximum(wanted, 1))
    guess = np.maximum(shallow, np.log(np.where(deep > 1, deep, 1e-300)))
    rows = np.arange(len(guess))
    for _ in range(_MOST_STEPS):
        start = np.exp(guess[rows])
        depth = np.maximum(-log_gamma_tail(shape[rows], start), 1e-300)
        log_density = shape[rows] * guess[rows] - start - log_gamma[rows]
        step = np.log(wanted[rows] / depth) * depth * np.exp(-depth - log_density)
        guess[rows] += step
        # Convergence is quadratic, so the error that is left is about the step's square.
        if not (rows := rows[np.abs(step) > _LAST_STEP]).size:
            return np.where(tail < 1, np.exp(guess), 0)
    raise ModelError(f"A quantile of the gamma distribution was not found at {rows.size} points.")


def _log_tail_by_series(shape: Floats, start: Floats) -> Floats:
    series = np.ones_like(start)
    for term in range(SERIES_TERMS, 0, -1):
        series *= start / (shape + term)
        series += 1
    log_tail: Floats = np.log1p(
        -series * start**shape * np.exp(-start - scipy.special.gammaln(shape + 1))
    )
    return log_tail


def _log_tail_by_quadrature(shape: Floats, start: Floats) -> Floats:
    exponent = shape - 1
    integral = sum(weight * (start + node) ** exponent for node, weight in LAGUERRE_RULE)
    log_tail: Floats = np.log(integral) - start - scipy.special.gammaln(shape)
    return log_tail
