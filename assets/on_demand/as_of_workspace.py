"""The scheduled pipeline, run from another origin and in another place."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.registry import MAKERS
from assets.month_ahead.solving import solve_every_draw
from assets.stage import Product, Stage, Workspace
from models.calendar import Month, day_of, start_of
from models.errors import ModelError
from models.hybrid.lead import LONGEST_LEAD_MONTHS
from models.settings import ModelSettings
from warehouse.results.partitions import Stamp
from warehouse.schema import Table


def checked_origin(day: date) -> datetime:
    """00:00 Madrid time of a day that has begun."""
    if day > (today := day_of(datetime.now(UTC))):
        raise ModelError(f"{day} has not begun yet. The latest day to forecast from is {today}.")
    return start_of(day)


class AsOfWorkspace(Workspace):
    """Sees every month after `day`'s own from that day, and stores none in the home.

    The draws go under `root`, and the other stages stay in memory.
    Earlier months, from which the statistical stages learn, are those of `scheduled`.
    """

    def __init__(
        self, scheduled: Workspace, day: date, root: Path, settings: ModelSettings | None = None
    ) -> None:
        super().__init__(scheduled.home, settings or scheduled.settings)
        self.home, self._archive = replace(scheduled.home, root=root), scheduled._archive
        self._scheduled, self._day, self._origin = scheduled, day, checked_origin(day)
        self.first_month = Month.containing(self._origin) + 1
        self.failures: dict[str, str] = {}
        self._held: dict[tuple[Stage, Month], tuple[Stamp, dict[Table, pl.DataFrame]]] = {}

    def origin(self, month: Month) -> datetime:
        return month.origin if month < self.first_month else self._origin

    def stamp(self, stage: Stage, month: Month) -> Stamp:
        if month < self.first_month:
            return self._scheduled.stamp(stage, month)
        return held[0] if (held := self._held.get((stage, month))) else super().stamp(stage, month)

    def load(
        self, stage: Stage, month: Month, table: Table | None = None, where: pl.Expr | None = None
    ) -> pl.DataFrame:
        if month < self.first_month:
            return self._scheduled.load(stage, month, table, where)
        if not (held := self._held.get((stage, month))):
            return super().load(stage, month, table, where)
        rows = held[1][table or stage.tables[0]]
        return rows if where is None else rows.filter(where)

    def require_reach(self, month: Month) -> None:
        last = self.first_month + (LONGEST_LEAD_MONTHS - 1)
        if not self.first_month <= month <= last:
            raise ModelError(
                f"From {self._day}, the months {self.first_month} to {last} can be forecast, "
                f"but not {month}."
            )

    def make(self, goal: Stage, month: Month, workers: int = 1) -> None:
        """Makes the stage and all before it. `failures` gets the fits that it goes without."""
        self.require_reach(month)
        for stage in sorted([*goal.ancestors, goal], key=lambda s: (len(s.ancestors), s.name)):
            if stage is EQUILIBRIUM:
                solve_every_draw(self, month, workers)
            elif stage is CALIBRATION:
                self._hold(stage, month, self._calibration())
            else:
                self._hold(stage, month, self.compute(stage, month, MAKERS[stage]))

    def _calibration(self) -> Product:
        """It is the same for every month of an origin, so it is made once and kept in the cache."""
        month, cache = self.first_month, self.cache / "as-of" / str(self._day)
        kept = AsOfWorkspace(self._scheduled, self._day, cache, self.settings)
        source: Workspace = kept
        if self._origin == month.origin and self._scheduled.is_current(CALIBRATION, month):
            source = self._scheduled
        elif not kept.is_current(CALIBRATION, month):
            product = kept.compute(CALIBRATION, month, MAKERS[CALIBRATION])
            kept.partition(CALIBRATION, month).put(product)
        stamp = source.stamp(CALIBRATION, month)
        rows = [source.load(CALIBRATION, month, table) for table in CALIBRATION.tables]
        return Product(rows, warnings=stamp.warnings, notes=stamp.notes)

    def _hold(self, stage: Stage, month: Month, product: Product) -> None:
        stamp, tables = self.partition(stage, month).checked(product)
        self._held[stage, month] = stamp, dict(tables)
        self.failures |= product.failures

    def _stored_stamp(self, stage: Stage, month: Month) -> Stamp | None:
        return held[0] if (held := self._held.get((stage, month))) else None


@contextmanager
def as_of(
    scheduled: Workspace, day: date, settings: ModelSettings | None = None
) -> Iterator[AsOfWorkspace]:
    """A workspace whose scenarios and draws are gone afterwards."""
    with TemporaryDirectory(prefix="mibelcast-") as folder:
        yield AsOfWorkspace(scheduled, day, Path(folder), settings)
