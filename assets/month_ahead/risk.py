"""A month's price paths, and the statistics that follow from them.

The paths are not stored: they follow from a seed, in less time than they would take to write.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.portugal import PUBLISHED
from assets.month_ahead.ranks import load_ranks
from assets.month_ahead.scenarios import load_scenarios, month_seed
from assets.stage import Make, Product, Stage, Workspace
from assets.stage.forecast_rows import distribution_rows, forecast_of
from models.calendar import Month
from models.forecast import Forecast
from models.risk.paths import PATH_COUNT, of_paths, prices_at
from models.risk.statistics import CAPTURED, month_statistics
from solvers.arrays import Floats, Integers
from warehouse.tables.risk import MONTH_STATISTICS

STATISTICS = Stage(
    tables=(MONTH_STATISTICS,),
    group="forecast",
    description="Each zone's base, peak and capture prices and its daily spread, over price paths "
    "that have the published distribution in every hour.",
    code_version="e7f60c0b7802d465",
    upstream=(*PUBLISHED.values(), EQUILIBRIUM),
)


@dataclass(frozen=True)
class Paths:
    """The paths of a month. A path holds the same rank in both zones.

    Attributes:
        seed: That of the noise.
        ranks: By path and hour.
        forecasts: The published one of each zone.
        scenarios: Wind and solar output, by draw and hour.
    """

    seed: int
    ranks: Integers
    forecasts: Mapping[str, Forecast]
    scenarios: Mapping[str, Floats]

    def prices(self, zone: str) -> Floats:
        return prices_at(self.forecasts[zone], self.ranks)

    def output(self, technology: str, zone: str) -> Floats:
        return of_paths(self.scenarios[f"{technology}_{zone.lower()}_mw"], len(self.ranks))


def load_paths(
    workspace: Workspace, month: Month, count: int | None = None, seed: int | None = None
) -> Paths:
    """By default, the very paths behind `month_prices` and `month_statistics`."""
    seed = month_seed(workspace, month) if seed is None else seed
    forecasts = {
        zone: forecast_of(workspace.load(stage, month)) for zone, stage in PUBLISHED.items()
    }
    ranks = load_ranks(workspace, month, forecasts["ES"], seed, count or PATH_COUNT)
    return Paths(seed, ranks, forecasts, load_scenarios(workspace, month, CAPTURED))


def _make(workspace: Workspace, month: Month) -> Product:
    paths, frames = load_paths(workspace, month), []
    for zone in PUBLISHED:
        outputs = {technology: paths.output(technology, zone) for technology in CAPTURED}
        samples = month_statistics(paths.prices(zone), month.hours(), outputs)
        # A zone without solar or wind output has no such capture price.
        defined = {name: sample for name, sample in samples.items() if np.isfinite(sample).all()}
        distributions = Forecast.of_sample(np.column_stack(list(defined.values())))
        frames.append(distribution_rows(distributions, zone=zone, statistic=pl.Series([*defined])))
    rows = pl.concat(frames)
    bands = {
        f"{zone} {name} with 90% band, EUR/MWh": f"{mean:.1f} ({low:.1f} to {high:.1f})"
        for zone, name, mean, low, high in rows["zone", "statistic", "mean", "p05", "p95"].rows()
    }
    return Product([rows], bands | {"paths": len(paths.ranks)})


MAKERS: dict[Stage, Make] = {STATISTICS: _make}
