"""Links from a linear predictor to a parameter that stays within a safe range."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats


class Linked(NamedTuple):
    """A parameter, and how it depends on its predictor."""

    value: Floats
    slope: Floats
    overshoot: Floats  # how much of the predictor the range swallowed, in margins
    overshoot_slope: Floats


@dataclass(frozen=True)
class Link:
    """An identity or log link that bends smoothly towards `lowest` and `highest`.

    It is exactly the plain link until the predictor comes within `margin` of a limit. The limits
    are in the parameter's units, the margin in the predictor's.
    """

    logarithmic: bool
    lowest: float = -math.inf
    highest: float = math.inf
    margin: float = 0.25

    def predictor(self, value: float) -> float:
        """The plain link."""
        return math.log(value) if self.logarithmic else value

    def invert(self, predictor: Floats) -> Linked:
        straight = np.clip(
            predictor,
            self.predictor(self.lowest) + self.margin,
            self.predictor(self.highest) - self.margin,
        )
        excess = (predictor - straight) / self.margin
        bend = np.tanh(excess) if excess.any() else excess
        value, slope = straight + self.margin * bend, 1 - bend**2
        if self.logarithmic:
            value = np.exp(value)
            slope *= value
        return Linked(value, slope, excess - bend, bend**2 / self.margin)


def scale_link(typical: float) -> Link:
    """A scale may not collapse onto tied prices, where the likelihood has no maximum."""
    return Link(logarithmic=True, lowest=typical / 50, highest=typical * 50)


# Below 1 the density has a cusp that sharpens without end; above 10 it is a box with no tails.
POWER_LINK = Link(logarithmic=True, lowest=0.5, highest=10)
