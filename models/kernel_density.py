"""The Epanechnikov density of a large sample."""

import numpy as np

from models.interpolation import Singles
from solvers.arrays import Floats

GRID_POINTS = 96
_BINS = 512
_NARROWEST_BANDWIDTH = 0.05


def epanechnikov_density(ordered: Singles, independent: int) -> tuple[Floats, Floats]:
    """An even grid over the support and the density on it.

    The bandwidth is the normal-reference one for `independent` values, since interpolated points
    tell no more than the draws behind them. It is never finer than the grid can show.
    """
    size, low, high = len(ordered), float(ordered[0]), float(ordered[-1])
    quartile_range = float(ordered[3 * size // 4] - ordered[size // 4])
    spread = min(float(ordered.std()), quartile_range / 1.349)
    finest = max(3 * (high - low) / GRID_POINTS, _NARROWEST_BANDWIDTH)
    bandwidth = max(2.345 * spread * independent**-0.2, finest)

    edges = np.linspace(low, high, _BINS + 1)
    below = ordered.searchsorted(edges[1:-1].astype(np.float32))
    shares = np.diff(below, prepend=0, append=size) / size
    grid = np.linspace(low - bandwidth, high + bandwidth, GRID_POINTS)
    distances = (grid[:, None] - 0.5 * (edges[1:] + edges[:-1])) / bandwidth
    return grid, 0.75 * np.maximum(1 - distances**2, 0) @ shares / bandwidth
