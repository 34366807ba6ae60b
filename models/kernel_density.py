"""A large sample of prices as counts by cent: its mean, percentiles and Epanechnikov density."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, Integers

GRID_POINTS = 96
_BINS = 512


@dataclass(frozen=True)
class Tally:
    """How many values fall on each cent, from `lowest` up. Counting is quicker than sorting."""

    lowest: int
    counts: Integers

    @classmethod
    def of(cls, cents: NDArray[np.signedinteger[Any]]) -> Self:
        lowest = int(cents.min())
        return cls(lowest, np.bincount(np.subtract(cents.ravel(), lowest, dtype=np.intp)))

    @cached_property
    def _prices(self) -> Floats:
        return np.arange(self.lowest, self.lowest + len(self.counts), dtype=np.float64) / 100

    @cached_property
    def _running_counts(self) -> Integers:
        return self.counts.cumsum()

    @cached_property
    def mean(self) -> float:
        return float(self.counts @ self._prices / self._running_counts[-1])

    def quantiles(self, levels: Floats) -> Floats:
        ranks = (levels * self._running_counts[-1]).astype(np.int64)
        positions: Integers = self._running_counts.searchsorted(ranks, side="right")
        return self._prices[positions]

    def density(self, independent: int) -> tuple[Floats, Floats]:
        """An even grid over the support, and the Epanechnikov density on it.

        The bandwidth is the normal-reference one for `independent` values, since interpolated
        points tell no more than the draws behind them. It is never finer than the grid can show.
        """
        shares = self.counts / self._running_counts[-1]
        low, high = self._prices[0], self._prices[-1]
        deviation = np.sqrt(shares @ (self._prices - self.mean) ** 2)
        spread = min(deviation, np.ptp(self.quantiles(np.array([0.25, 0.75]))) / 1.349)
        bandwidth = max(2.345 * spread * independent**-0.2, 3 * (high - low) / GRID_POINTS, 0.01)

        width = -(-len(shares) // _BINS)
        starts = np.arange(0, len(shares), width)
        centres = self._prices[starts] + (width - 1) / 200
        grid = np.linspace(low - bandwidth, high + bandwidth, GRID_POINTS)
        kernel = np.subtract.outer(grid / bandwidth, centres / bandwidth)
        np.subtract(1, np.square(kernel, out=kernel), out=kernel).clip(0, 1, out=kernel)
        return grid, 0.75 * (kernel @ np.add.reduceat(shares, starts)) / bandwidth
