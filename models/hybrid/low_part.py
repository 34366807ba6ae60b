"""The mass at and near zero and the negative prices, which no smooth density can hold.

Two logistic regressions correct the recalibrated forecast's own chances: that an hour is low, and
that a low hour is negative. Both are shrunk towards leaving them as they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from models.forecast import LEVELS, LOW_EUR_MWH
from models.hybrid.outlook import Example, Outlook, Sample
from models.percentiles import at_levels, chance_at_most
from solvers.arrays import Booleans, Floats

_HIGHEST_NEGATIVE_EUR_MWH = -0.005
# A month's hours share their weather, and count as this many observations.
_OBSERVATIONS_A_MONTH = 5.0
# Of the change of the log-odds' intercept and slope.
_PRIOR_SPREADS = np.array([0.4, 0.1])
_NEWTON_STEPS = 8


@dataclass(frozen=True)
class LowPart:
    """By hour, the chance of a low price, and of a negative one among those."""

    low: Floats
    negative: Floats

    @classmethod
    def of(cls, outlook: Outlook) -> Self:
        low = chance_at_most(outlook.price.quantiles, LOW_EUR_MWH)
        negative = chance_at_most(outlook.price.quantiles, _HIGHEST_NEGATIVE_EUR_MWH)
        return cls(low, negative / np.maximum(low, 1e-9))

    def levels_above(self, levels: Floats) -> Floats:
        """By hour, where levels of the prices above it lie in the whole distribution."""
        low = self.low[:, None].clip(max=LEVELS[-2])
        return np.asarray(low + (1 - low) * levels)


def modelled_low_part(examples: Sequence[Example], outlook: Outlook, shrinkage: float) -> LowPart:
    past, own = [LowPart.of(example.outlook) for example in examples], LowPart.of(outlook)
    actual = np.concatenate([example.actual for example in examples])
    weights = Sample.of(examples).weights * _OBSERVATIONS_A_MONTH / (730 * shrinkage)
    low = actual <= LOW_EUR_MWH
    return LowPart(
        _corrected(own.low, np.concatenate([p.low for p in past]), low, weights),
        _corrected(
            own.negative, np.concatenate([p.negative for p in past]), actual < 0, weights * low
        ),
    )


def joined(outlook: Outlook, part: LowPart, above: Floats) -> Floats:
    """The 99 percentiles. Within the low part, prices keep the shape that the outlook gave them.

    `above` has the other percentiles, and anything where they are low.
    """
    own, low, negative = LowPart.of(outlook), part.low[:, None], part.negative[:, None]
    within, was_negative = LEVELS / np.maximum(low, 1e-9), own.negative[:, None]
    among_negative = was_negative * within / np.maximum(negative, 1e-9)
    among_others = 1 - (1 - was_negative) * (1 - within) / np.maximum(1 - negative, 1e-9)
    levels = own.low[:, None] * np.where(within <= negative, among_negative, among_others)
    below = at_levels(outlook.price.quantiles, levels.clip(1e-4, 1 - 1e-4)).clip(max=LOW_EUR_MWH)
    return np.sort(np.where(within <= 1, below, above))


def _corrected(chances: Floats, past: Floats, came: Booleans, weights: Floats) -> Floats:
    """What was impossible or certain stays so, and teaches nothing."""
    open_ = (past > 0) & (past < 1)
    design, came, weights = _design(past[open_]), came[open_], weights[open_]
    change, precision = np.zeros(2), np.diag(_PRIOR_SPREADS**-2)
    for _ in range(_NEWTON_STEPS):
        fitted = scipy.special.expit(design[:, 1] + design @ change)
        slope = design.T @ (weights * (came - fitted)) - precision @ change
        curvature = design.T * (weights * fitted * (1 - fitted)) @ design + precision
        change += np.linalg.solve(curvature, slope)
    own = _design(chances.clip(1e-9, 1 - 1e-9))
    corrected = scipy.special.expit(own[:, 1] + own @ change)
    return np.where((chances > 0) & (chances < 1), corrected, chances)


def _design(chances: Floats) -> Floats:
    return np.column_stack([np.ones_like(chances), scipy.special.logit(chances)])
