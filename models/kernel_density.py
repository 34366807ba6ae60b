"""A large sample of prices as counts by cent: its mean, percentiles and Epanechnikov density."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, Integers

GRID_POINTS = 96
_BINS = 512
_QUARTILES = np.array([0.25, 0.75])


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
    def _running_counts(self) -> Integers:
        return self.counts.cumsum()

    @cached_property
    def _moments(self) -> tuple[float, float]:
        """The mean and the variance, in cents above the lowest."""
        cents = np.arange(len(self.counts), dtype=np.float64)
        amounts, total = cents * self.counts, self._running_counts[-1]
        mean = amounts.sum() / total
        return mean, max(amounts @ cents / total - mean**2, 0)

    @property
    def mean(self) -> float:
        return float(self.lowest + self._moments[0]) / 100

    def quantiles(self, levels: Floats) -> Floats:
        ranks = (levels * self._running_counts[-1]).astype(np.int64)
        prices: Floats = (self.lowest + self._running_counts.searchsorted(ranks, "right")) / 100
        return prices

    def density(self, independent: int) -> tuple[Floats, Floats]:
        """An even grid over the support, and the Epanechnikov density on it.

        The bandwidth is the normal-reference one for `independent` values, since interpolated
        points tell no more than the draws behind them. It is never finer than the grid can show.
        """
        cents, running = len(self.counts), self._running_counts
        span, (lower, upper) = (cents - 1) / 100, self.quantiles(_QUARTILES)
        spread = min(self._moments[1] ** 0.5 / 100, (upper - lower) / 1.349)
        bandwidth = max(2.345 * spread * independent**-0.2, 3 * span / GRID_POINTS, 0.01)

        width = -(-cents // _BINS)
        starts = np.arange(0, cents, width)
        shares = np.add.reduceat(self.counts, starts) / running[-1]
        centres = (starts + (width - 1) / 2) / (100 * bandwidth)
        grid = np.linspace(-1, span / bandwidth + 1, GRID_POINTS)
        # The kernel is a parabola, so its sum over a window follows from three running totals.
        totals = np.zeros((3, len(shares) + 1))
        np.cumsum([shares, shares * centres, shares * centres**2], axis=1, out=totals[:, 1:])
        ends, beginnings = centres.searchsorted(grid + 1), centres.searchsorted(grid - 1, "right")
        mass, first, second = totals[:, ends] - totals[:, beginnings]
        density = np.maximum((1 - grid**2) * mass + 2 * grid * first - second, 0)
        return self.lowest / 100 + bandwidth * grid, 0.75 * density / bandwidth
