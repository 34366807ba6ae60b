"""HM4: HM3 with Pareto tails beyond its 5th and 95th percentiles."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from models.contenders.contender import Evidence
from models.contenders.thesis.hourly import hourly_quantiles
from models.contenders.thesis.hours import coming_hours, past_hours
from models.contenders.thesis.levels import TARGET_LEVELS, as_forecast
from models.errors import FitError
from models.forecast import LEVELS, Forecast
from solvers.arrays import Floats

_TAIL = TARGET_LEVELS[1]
_TAIL_LEVELS = LEVELS[LEVELS < _TAIL]
_FEWEST_EXCESSES = 10
# A plane passes through some of its observations, up to the solver's tolerance.
_ON_THE_PLANE = 1e-4


@dataclass(frozen=True)
class ParetoTail:
    """A generalised Pareto distribution. `index` is the extreme value index ξ."""

    index: float
    scale: float

    @classmethod
    def fit(cls, excesses: Floats) -> Self:
        """By L-moments, which unlike the likelihood stay sound in small samples and short tails."""
        if len(excesses) < _FEWEST_EXCESSES:
            raise FitError(
                f"A Pareto tail needs {_FEWEST_EXCESSES} prices beyond its threshold and has "
                f"{len(excesses)}."
            )
        mean = float(excesses.mean())
        l_scale = float(np.mean(np.sort(excesses) * np.linspace(-1, 1, len(excesses))))
        index = 2 - mean / max(l_scale, 1e-6 * mean)
        return cls(index, mean * (1 - index))

    def exceeded_by(self, share: Floats) -> Floats:
        """The excess that this share of the tail goes beyond."""
        excess: Floats = self.scale * scipy.special.boxcox(1 / share, self.index)
        return excess


def hm4(evidence: Evidence) -> Forecast:
    past = past_hours(evidence)
    fitted = hourly_quantiles(evidence, past)
    body = hourly_quantiles(evidence, coming_hours(evidence))[:, 1:-1]
    below = _tail_offsets(fitted[:, 1] - past.response)
    above = _tail_offsets(past.response - fitted[:, -2])
    latent = np.hstack([body[:, :1] - below, body, body[:, -1:] + above[::-1]])
    levels = np.r_[_TAIL_LEVELS, TARGET_LEVELS[1:-1], 1 - _TAIL_LEVELS[::-1]]
    return as_forecast(evidence, latent, levels)


def _tail_offsets(beyond: Floats) -> Floats:
    """How far past the threshold each of the tail's percentiles lies, outermost first."""
    return ParetoTail.fit(beyond[beyond > _ON_THE_PLANE]).exceeded_by(_TAIL_LEVELS / _TAIL)
