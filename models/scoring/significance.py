"""The Diebold-Mariano test, with a month as one observation.

A month's hours share its errors of level, so a test on hours would find every difference
significant.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from solvers.arrays import Floats, Integers

FEWEST_MONTHS = 6

# A month is forecast before the previous one has begun, so neighbours share a month of news.
_HORIZON_MONTHS = 2


@dataclass(frozen=True)
class Verdict:
    """A negative statistic favours the first model. The p-value is two-sided."""

    statistic: float
    p_value: float


def diebold_mariano(differences: Floats, ordinals: Integers) -> Verdict | None:
    """Tests whether the differences in loss have a mean of zero.

    `ordinals` numbers their months, in order, and may have gaps. There is no verdict on too few
    months or on differences that never vary.
    """
    count = len(differences)
    if count < FEWEST_MONTHS or np.ptp(differences) == 0:
        return None
    centred = differences - differences.mean()
    neighbours = np.diff(ordinals) == 1
    # An overlap cannot make neighbours disagree, so a negative estimate is noise.
    overlap = max((centred[1:] * centred[:-1])[neighbours].sum(), 0.0)
    variance_of_mean = (centred @ centred + 2 * overlap) / count**2
    # The small-sample correction of Harvey, Leybourne and Newbold (1997).
    correction = (count - _HORIZON_MONTHS) * (count - _HORIZON_MONTHS + 1) / count**2
    statistic = differences.mean() * np.sqrt(correction / variance_of_mean)
    return Verdict(float(statistic), float(2 * scipy.special.stdtr(count - 1, -abs(statistic))))
