"""From an outlook's parts to its hours and paths in both zones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.forecast import Forecast
from models.history import History
from models.market.rules import Rule
from models.market.terms import terms_of
from models.outlook.blend import Blend
from models.outlook.equilibrium import Sampling, Solved
from models.outlook.members import Members
from models.outlook.paths import Paths
from models.outlook.periods import Span
from models.outlook.products import DailySums, path_sums
from models.outlook.weights import Trial, Weights, learnt_weights
from models.percentiles import of_values
from models.portugal import past_spreads
from models.risk.statistics import CAPTURED
from solvers.arrays import Floats

# As they are stored, since paths that are drawn later start from that.
_DECIMALS = 3


@dataclass(frozen=True)
class Parts:
    """All that is slow to make. `tomorrow` is the published day-ahead forecast."""

    history: History
    span: Span
    rules: tuple[Rule, ...]
    sampling: Sampling
    tomorrow: Forecast
    solved: Solved
    members: Members
    trials: Sequence[Trial]
    warnings: Sequence[str]

    def limits(self) -> Floats:
        """By hour, the lowest and the highest price allowed."""
        months = self.span.delivery_months
        limits = [terms_of(month, self.history.origin, self.rules).price_limits for month in months]
        return np.repeat(limits, [len(self.span.hours(month)) for month in months], axis=0)


@dataclass(frozen=True)
class Outlook:
    """`hours` and the `sums` of the paths are by zone, and the Spanish `views` by name and hour."""

    parts: Parts
    weights: Weights
    paths: Paths
    hours: Mapping[str, Forecast]
    sums: Mapping[str, DailySums]
    views: Mapping[str, Floats]

    @classmethod
    def of(cls, parts: Parts) -> Self:
        solved, members, tomorrow = parts.solved, parts.members, parts.tomorrow
        weights, limits = learnt_weights(parts.trials), parts.limits()
        blend = Blend.of(solved.quantiles, members, weights, tomorrow)
        quantiles = blend.quantiles.clip(limits[:, :1], limits[:, 1:]).round(_DECIMALS)
        spreads = past_spreads(parts.history)
        paths = Paths(
            parts.span, parts.sampling, quantiles, limits, solved.ranks, solved.outputs, spreads
        )
        mean, portugal, sums = _read_off(paths)
        # The paths' own mean of tomorrow differs by a few cents, since they reach into the tails.
        spain = Forecast(np.append(tomorrow.mean, mean[len(tomorrow.mean) :]), quantiles)
        views = {
            "equilibrium": members.equilibrium,
            "without_futures": mean - blend.pull_of_futures,
            "published": mean,
            "market": members.implied,
        }
        return cls(parts, weights, paths, {"ES": spain, "PT": portugal}, sums, views)


def _read_off(paths: Paths) -> tuple[Floats, Forecast, dict[str, DailySums]]:
    """Spain's mean, Portugal's forecast and each zone's sums, a month at a time."""
    spanish, portuguese, percentiles = [], [], []
    sums: dict[str, list[DailySums]] = {"ES": [], "PT": []}
    for month in paths.span.delivery_months:
        spain = paths.prices(month)
        portugal = paths.portuguese(month, spain)
        spanish.append(spain.mean(axis=0))
        portuguese.append(portugal.mean(axis=0))
        percentiles.append(of_values(portugal.T))
        for zone, prices in zip(sums, (spain, portugal), strict=True):
            outputs = {name: paths.output(month, name, zone) for name in CAPTURED}
            sums[zone].append(path_sums(paths.hours(month), prices, outputs))
    return (
        np.concatenate(spanish),
        Forecast(np.concatenate(portuguese), np.concatenate(percentiles)),
        {zone: DailySums.joined(months) for zone, months in sums.items()},
    )
