"""One distribution for each hour: the equilibrium's, moved to the blend of all members.

Tomorrow is the day-ahead forecast. What that knows beyond the blend fades over the next days, so
nothing steps at midnight.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from models.forecast import LEVELS, Forecast
from models.outlook.members import Members
from models.outlook.weights import Weights, with_level_risk
from models.percentiles import at_levels
from models.short_term.joining import joined
from solvers.arrays import Floats

# How much of tomorrow's surprise is one of level, which lasts, and not of weather.
_LEVEL_SHARE = 0.4
_WIDTH_MEMORY_HOURS = 12
# Half of a move is made by scaling, in logarithms of the price plus this.
_SHIFT_EUR_MWH = 10.0
_LARGEST_SCORE = 2.5
_ROUNDS = 4


@dataclass(frozen=True)
class Blend:
    """By hour, the percentiles, and what the futures have added to the expected price."""

    quantiles: Floats
    pull_of_futures: Floats

    @classmethod
    def of(cls, quantiles: Floats, members: Members, weights: Weights, tomorrow: Forecast) -> Self:
        at, count = weights.at(members.lead_days), len(tomorrow.mean)
        own = at.own_view(members.equilibrium, members.statistical)
        mean = at.with_futures(own, members.market, members.quoted)
        own, mean = (joined(each, tomorrow.mean, _LEVEL_SHARE) for each in (own, mean))
        spread = at.spread[count:]
        widths = (q[count - 1, -5] - q[count - 1, 4] for q in (tomorrow.quantiles, quantiles))
        narrowing = np.clip(next(widths) / max(next(widths), 1.0), 0.3, 1.5)
        spread += (narrowing - spread) * np.exp(-np.arange(len(spread)) / _WIDTH_MEMORY_HOURS)
        later = moved(with_level_risk(quantiles, members.lead_days)[count:], mean[count:], spread)
        return cls(np.concatenate([tomorrow.quantiles, later]), mean - own)


def moved(quantiles: Floats, mean: Floats, spread: Floats) -> Floats:
    """Each hour's percentiles, stretched by `spread` and moved until they have that mean.

    They are read at other levels (Wang's transform), so a lower mean brings more hours at zero,
    where a shift would bring negative ones. A mean beyond the tails' reach is not quite met.
    """
    own = Forecast.of_quantiles(quantiles).mean
    factor = np.sqrt((mean.clip(min=0) + _SHIFT_EUR_MWH) / (own.clip(min=0) + _SHIFT_EUR_MWH))
    scaled = np.where(quantiles > 0, quantiles * factor[:, None], quantiles)
    scores = spread[:, None] * scipy.special.ndtri(LEVELS)
    shift = np.zeros(len(mean))
    for _ in range(_ROUNDS):
        result = at_levels(scaled, scipy.special.ndtr(shift[:, None] + scores))
        # A normal score moves the mean by about one standard deviation.
        slope = result.std(axis=1).clip(min=1) / spread
        shift += ((mean - Forecast.of_quantiles(result).mean) / slope).clip(-1, 1)
        shift = shift.clip(-_LARGEST_SCORE, _LARGEST_SCORE)
    return result
