"""From a few fitted levels to all 99."""

import numpy as np

from models.forecast import LEVELS
from solvers.arrays import Floats


def all_percentiles(levels: Floats, quantiles: Floats) -> Floats:
    """Joins and extends each row's quantiles by lines that are straight for a normal law."""
    from scipy.interpolate import make_interp_spline
    from scipy.special import ndtri

    lines = make_interp_spline(ndtri(levels), np.sort(quantiles), k=1, axis=1)
    return np.asarray(lines(ndtri(LEVELS)), dtype=np.float64)
