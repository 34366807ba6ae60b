"""A distribution for each hour, as every stage hands it on."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from solvers.arrays import Floats, Integers

LEVELS = np.arange(1, 100) / 100
BAND_PERCENTILES = (1, 5, 30, 50, 70, 95, 99)
# Up to this price, hours have a surplus and clear on renewables' bids, whatever fuel costs.
LOW_EUR_MWH = 5.0


@dataclass(frozen=True)
class Forecast:
    """The mean and the 99 percentiles of each hour, or of any other series of quantities."""

    mean: Floats
    quantiles: Floats

    @classmethod
    def of_sample(cls, sample: Floats) -> Self:
        """From equally likely values along the first axis."""
        # NumPy's linear quantiles. For so many, sorting is five times as quick as selecting.
        ordered, places = np.sort(sample.T), LEVELS * (len(sample) - 1)
        low, high = (ordered[..., to(places).astype(np.int64)] for to in (np.floor, np.ceil))
        return cls(sample.mean(axis=0), low + (high - low) * (places % 1))

    @classmethod
    def of_quantiles(cls, quantiles: Floats) -> Self:
        """Each percentile stands for the 1% around it, and the outermost two for 1.5%."""
        total = quantiles.sum(axis=1) + 0.5 * (quantiles[:, 0] + quantiles[:, -1])
        return cls(total / 100, quantiles)

    def percentile(self, number: int) -> Floats:
        return self.quantiles[:, number - 1]


def at_every_level(values: Floats, levels: Floats) -> Floats:
    """Each row's 99 percentiles from those at `levels`, along straight lines in normal scores."""
    below, offset, width = bracket(levels, LEVELS)
    share = offset / width
    filled: Floats = (1 - share) * values[..., below] + share * values[..., below + 1]
    return filled


def bracket(levels: Floats, wanted: Floats) -> tuple[Integers, Floats, Floats]:
    """The pair of neighbouring `levels` around each wanted one, or else the nearest pair.

    Returns:
        The index of the pair's first level and, in normal scores, how far past it the wanted level
        and the pair's second lie.
    """
    known, scores = scipy.special.ndtri(levels), scipy.special.ndtri(wanted)
    below = (known.searchsorted(scores) - 1).clip(0, len(known) - 2)
    return below, scores - known[below], np.diff(known)[below]
