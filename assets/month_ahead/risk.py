"""A month's price paths, and the statistics that follow from them.

The paths are not stored: they follow from a seed, in less time than they would take to write.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.hybrid import COMBINED, load_spanish_paths
from assets.month_ahead.portugal import PUBLISHED, load_portuguese_paths
from assets.month_ahead.scenarios import load_scenarios, month_seed
from assets.stage import Make, Product, Stage, Workspace
from assets.stage.forecast_rows import distribution_rows, limits_of
from models.calendar import Month
from models.forecast import Forecast
from models.risk.paths import PATH_COUNT, of_paths
from models.risk.statistics import CAPTURED, month_statistics
from solvers.arrays import Floats
from warehouse.tables.risk import MONTH_STATISTICS

STATISTICS = Stage(
    tables=(MONTH_STATISTICS,),
    group="forecast",
    description="Each zone's base, peak and capture prices and its daily spread, over price paths "
    "that have the published distribution in every hour.",
    code_version="2",
    upstream=(*PUBLISHED.values(), EQUILIBRIUM),
)


@dataclass(frozen=True)
class Paths:
    """The paths of a month. By default, the very ones behind all that is published."""

    workspace: Workspace
    month: Month
    count: int
    seed: int

    @property
    def limits(self) -> tuple[float, float]:
        return limits_of(self.workspace.load(COMBINED, self.month))

    def prices(self, zone: str) -> Floats:
        spain = load_spanish_paths(self.workspace, self.month, self.seed, self.count)
        if zone == "ES":
            return spain
        return load_portuguese_paths(self.workspace, self.month, spain, self.seed)

    def output(self, technology: str, zone: str) -> Floats:
        scenarios = load_scenarios(self.workspace, self.month, [technology])
        return of_paths(scenarios[f"{technology}_{zone.lower()}_mw"], self.count)


def load_paths(
    workspace: Workspace, month: Month, count: int | None = None, seed: int | None = None
) -> Paths:
    seed = month_seed(workspace, month) if seed is None else seed
    return Paths(workspace, month, count or PATH_COUNT, seed)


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
    return Product([rows], bands | {"paths": paths.count})


MAKERS: dict[Stage, Make] = {STATISTICS: _make}
