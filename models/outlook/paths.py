"""An outlook's price paths. Each runs through all its months, with its draw's wind and sun."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from models.calendar import Month
from models.forecast import Forecast
from models.outlook.equilibrium import Sampling
from models.outlook.periods import Span
from models.portugal import portugal_paths
from models.risk.paths import of_paths, prices_at
from models.sampling import ranks_of
from solvers.arrays import Floats, Integers


@dataclass(frozen=True)
class Paths:
    """Arrays have the span's hours, and may run on beyond it.

    Attributes:
        quantiles: By hour, of the Spanish price.
        limits: By hour, the lowest and the highest price allowed.
        ranks: By path and hour, each path's place among the paths.
        outputs: Wind and solar output in both zones, by draw and hour.
        spreads: Portugal's past spreads over Spain. Without them it has Spain's prices.
    """

    span: Span
    sampling: Sampling
    quantiles: Floats
    limits: Floats
    ranks: Integers
    outputs: Mapping[str, Floats]
    spreads: Floats | None

    def first(self, count: int) -> Self:
        """So many of them, which again share out each hour's whole distribution."""
        ranks = ranks_of(self.ranks[:count].argsort(axis=0), axis=0)
        return replace(self, sampling=replace(self.sampling, paths=count), ranks=ranks)

    def hours(self, month: Month) -> pl.Series:
        return self.span.hours(month)

    def limits_in(self, month: Month) -> tuple[float, float]:
        floor, cap = self.limits[self._rows(month)][-1]
        return float(floor), float(cap)

    def prices(self, month: Month, zone: str = "ES") -> Floats:
        """By path and hour of the month."""
        rows, limits = self._rows(month), self.limits_in(month)
        spain = prices_at(
            Forecast.of_quantiles(self.quantiles[rows]),
            self.ranks[:, rows].astype(np.int64),
            limits,
        )
        return spain if zone == "ES" else self.portuguese(month, spain)

    def portuguese(self, month: Month, spain: Floats) -> Floats:
        if self.spreads is None:
            return spain
        seed = self.sampling.seed_of_paths(month)
        prices = portugal_paths(spain, self.hours(month), self.spreads, seed)
        return prices.clip(*self.limits_in(month))

    def output(self, month: Month, technology: str, zone: str) -> Floats:
        """The zone's MW, by path and hour of the month."""
        by_draw = self.outputs[f"{technology}_{zone.lower()}_mw"][:, self._rows(month)]
        return of_paths(by_draw.astype(np.float64), len(self.ranks))

    def _rows(self, month: Month) -> slice:
        end = int((month.end - self.span.start).total_seconds()) // 3600
        return slice(max(end - month.hour_count, 0), end)
