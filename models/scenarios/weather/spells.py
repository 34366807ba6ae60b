"""Lets draws start in a given spell of weather: the present one, or their own last month's."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import scipy

from models.calendar import Month
from models.scenarios.present import REACH_HOURS, hours_since, presence
from models.scenarios.weather.arma import Arma
from solvers.arrays import Floats

_LEAST_SHARE_OF_USUAL = 0.02


@dataclass(frozen=True)
class Spell:
    """The `hours` before `end`, and their mean over the usual one: for all draws, or for each."""

    end: datetime
    hours: int
    ratio: Floats

    @classmethod
    def of(cls, values: Floats, usual: Floats, end: datetime) -> "Spell":
        """Both arrays have the spell's hours on their last axis."""
        return cls(end, len(usual), values.mean(axis=-1) / max(usual.mean(), 1e-9))

    def continued(self, draws: Floats, month: Month, arma: Arma) -> Floats:
        """The (draw, hour) values, moved from their own spell to this one, less so with time.

        This is conditioning by kriging, so that they spread out again as fast as the noise does.
        """
        usual, since = draws.mean(axis=0), hours_since(self.end, month)
        end = max(-int(since[0]), self.hours)
        window = slice(end - self.hours, end)
        own = Spell.of(draws[:, window], usual[window], self.end)
        kept = self._kept(arma)[since.clip(0, REACH_HOURS).astype(np.int64)]
        # If the spell lies before the month, the draws' first hours tell only part of their own.
        gap = self.ratio - 1 - (1 if since[0] < 0 else kept[0]) * (own.ratio - 1)
        moved = draws + np.outer(gap, kept * usual)
        highest = max(draws.max(), usual[window].max() * self.ratio.max())
        return np.asarray(moved.clip(_LEAST_SHARE_OF_USUAL * usual, highest))

    def _kept(self, arma: Arma) -> Floats:
        """By the hours since its end, the regression of the noise on its mean over the spell."""
        first = Arma(arma.ar1[:1], arma.ar2[:1], arma.ma[:1], arma.spread[:1])
        covariances = first.autocovariances(REACH_HOURS + self.hours)[:, 0]
        with_mean = np.convolve(covariances[1:], np.full(self.hours, 1 / self.hours), "valid")
        slopes = with_mean / scipy.linalg.toeplitz(covariances[: self.hours]).mean()
        return np.asarray(slopes.clip(0, 1) * presence(np.arange(REACH_HOURS + 1.0)))
