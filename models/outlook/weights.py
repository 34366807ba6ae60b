"""How the members are weighed at each lead: priors, moved by their loss at earlier origins."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from models.forecast import LEVELS, Forecast
from models.scenarios.regression import hats
from solvers.arrays import Floats

LEAD_DAYS = np.array([2, 7, 15, 30, 60, 100, 200, 365])

_STEPS = np.linspace(-2.5, 2.5, 21)
_MONTH_DAYS = 30


@dataclass(frozen=True)
class Weights:
    """At each of `LEAD_DAYS`, or in each hour.

    Attributes:
        statistical: The share of the statistical models in our own view.
        futures: The share of the futures in the outlook, where they are quoted.
        spread: A factor on the normal scores of the equilibrium's percentiles.
    """

    statistical: Floats
    futures: Floats
    spread: Floats

    def at(self, lead_days: Floats) -> Self:
        """Straight between the leads, so nothing steps."""
        return type(self)(*(np.interp(lead_days, LEAD_DAYS, each) for each in vars(self).values()))

    def own_view(self, equilibrium: Floats, statistical: Floats) -> Floats:
        return equilibrium + self.statistical * (statistical - equilibrium)

    def with_futures(self, own: Floats, market: Floats, quoted: Floats) -> Floats:
        return own + self.futures * quoted * (market - own)


PRIOR = Weights(
    statistical=np.array([0.8, 0.5, 0.25, 0.1, 0.1, 0.1, 0.15, 0.2]),
    futures=np.array([0.3, 0.55, 0.5, 0.45, 0.5, 0.5, 0.5, 0.5]),
    spread=np.array([0.82, 0.9, 0.97, 1.0, 1.0, 1.0, 1.04, 1.06]),
)
# Each prior's standard deviation, and the limits of the weight.
_BELIEFS = {"statistical": (0.2, 0, 1), "futures": (0.2, 0, 1), "spread": (0.1, 0.5, 2)}


# The further deviation of the log price by lead. No two years of trials could show a crisis.
_LEVEL_RISK = np.array([0, 0, 0, 0, 0, 0.02, 0.18, 0.26])


def with_level_risk(quantiles: Floats, lead_days: Floats) -> Floats:
    """Far hours' percentiles, widened in proportion, so that zero and the mean stay where they are.

    It is for what the draws leave out, such as fuels that rise together for a year.
    """
    risk = np.interp(lead_days, LEAD_DAYS, _LEVEL_RISK)
    positive = quantiles.clip(min=0)
    wider = positive * np.exp(risk[:, None] * scipy.special.ndtri(LEVELS))
    before, after = (Forecast.of_quantiles(each).mean for each in (positive, wider))
    return np.asarray(quantiles.clip(max=0) + wider * (before / np.maximum(after, 1e-9))[:, None])


@dataclass(frozen=True)
class Trial:
    """Sampled hours of an earlier outlook whose prices have come, in reference costs.

    Attributes:
        quantiles: The equilibrium's, by hour and each of the `levels`.
    """

    lead_days: Floats
    levels: Floats
    quantiles: Floats
    members: Mapping[str, Floats]
    actual: Floats

    def losses(self, weights: Weights) -> Floats:
        """Each hour's pinball loss, with the distribution simply shifted and stretched."""
        members, at = self.members, weights.at(self.lead_days)
        own = at.own_view(members["mean"], members["statistical"])
        mean = at.with_futures(own, members["market"], members["quoted"])
        moved = mean[:, None] + at.spread[:, None] * (self.quantiles - members["mean"][:, None])
        errors = self.actual[:, None] - np.maximum(moved, self.quantiles[:, :1].clip(max=0))
        shares = np.diff([0, *(self.levels[1:] + self.levels[:-1]) / 2, 1])
        return np.asarray(errors * (self.levels - (errors < 0)) @ shares)


def learnt_weights(trials: Sequence[Trial]) -> Weights:
    """Each weight's posterior mean, with the others at their priors.

    A trial counts as one observation at a lead, whose likelihood falls by e for each usual loss.
    Far leads overlap from one trial to the next, and count for less.
    """
    if not trials:
        return PRIOR
    shares = list(map(_shares, trials))

    def losses(weights: Weights) -> Floats:
        pairs = zip(trials, shares, strict=True)
        return np.asarray(np.sum([trial.losses(weights) @ share for trial, share in pairs], axis=0))

    observations = np.sum([share.sum(axis=0) for share in shares], axis=0)
    usual = np.maximum(losses(PRIOR), 1e-9) / np.maximum(observations, 1e-9)

    believed = np.exp(-(_STEPS**2) / 2)

    def posterior_means() -> Iterator[Floats]:
        for name, (deviation, least, most) in _BELIEFS.items():
            tried = (getattr(PRIOR, name) + deviation * _STEPS[:, None]).clip(least, most)
            found = np.array([losses(replace(PRIOR, **{name: each})) for each in tried])
            chances = believed[:, None] * np.exp(-(found - found.min(axis=0)) / usual)
            # The limits cut the prior off, and so move its mean, which is no evidence.
            move = np.average(tried, 0, chances) - np.average(tried, 0, believed)
            yield (getattr(PRIOR, name) + move).clip(least, most)

    return Weights(*posterior_means())


def _shares(trial: Trial) -> Floats:
    """By hour and lead, the part of an observation that the hour is."""
    nearness = hats(trial.lead_days, LEAD_DAYS.astype(np.float64))
    independence = np.minimum(3 * _MONTH_DAYS / LEAD_DAYS, 1)
    reached = nearness.max(axis=0)
    return np.asarray(nearness / np.maximum(nearness.sum(axis=0), 1e-9) * reached * independence)
