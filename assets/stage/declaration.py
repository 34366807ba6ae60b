"""A stage of the month-ahead forecast, and the workspace in which it runs."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import polars as pl

from models.calendar import Month
from models.history import History
from models.settings import ModelSettings
from warehouse.errors import WarehouseError
from warehouse.history_tables import HISTORY_TABLES, POWER_FUTURES
from warehouse.home import Home
from warehouse.point_in_time.archive import open_archive
from warehouse.results.partitions import Stamp, read_partition, read_stamp
from warehouse.schema import Table

MODEL_INPUTS = tuple(HISTORY_TABLES[name] for name in History.__annotations__ if name != "origin")
# Power futures are a clue for the statistical stages alone.
MARKET_INPUTS = tuple(table for table in MODEL_INPUTS if table is not POWER_FUTURES)


@dataclass(frozen=True)
class Product:
    """What a stage made for one month.

    Attributes:
        rows: For each of the stage's tables, in order.
        metadata: Figures for the UI.
        warnings: Ways in which the result is degraded. They pass on to every later stage.
        failures: The reason for each part that failed, where the stage can do without it.
        notes: Small results that a later stage needs, stored in the stamp.
    """

    rows: Sequence[pl.DataFrame]
    metadata: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    failures: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Stage:
    """An asset partitioned by month, and everything on which its result depends.

    Attributes:
        tables: What it fills. The first gives the asset its name.
        code: The modules and packages that decide its numbers.
        sections: The sections of the settings that it reads.
        upstream: The stages whose same month it reads.
        learns_from: Those of them whose earlier months it reads as well.
        history: The history tables that it reads.
    """

    tables: tuple[Table, ...]
    group: str
    description: str
    code_version: str
    sections: tuple[str, ...] = ()
    upstream: tuple["Stage", ...] = ()
    learns_from: tuple["Stage", ...] = ()
    history: tuple[Table, ...] = ()

    @property
    def name(self) -> str:
        return self.tables[0].name

    @cached_property
    def ancestors(self) -> frozenset["Stage"]:
        """Every stage before it. It may read the same month of any of them."""
        return frozenset(self.upstream).union(*(other.ancestors for other in self.upstream))

    def training_months(self, settings: ModelSettings) -> int:
        """How many months it learns from: as its own settings say, or else as the recalibration."""
        sections = (getattr(settings, name) for name in (*self.sections, "recalibration"))
        return next(int(s.training_months) for s in sections if hasattr(s, "training_months"))


class Workspace:
    """A home and settings, with the history held still for as long as the workspace lives."""

    def __init__(self, home: Home, settings: ModelSettings) -> None:
        self.home, self.settings = home, settings
        self._archive = open_archive(home, MODEL_INPUTS)
        self._fingerprints: dict[tuple[Stage, Month], str] = {}

    def origin(self, month: Month) -> datetime:
        """The instant from which the month is seen. Stages ask here, and never the month."""
        return month.origin

    def history(self, month: Month) -> History:
        origin = self.origin(month)
        return History(origin, **self._archive.for_modelling(origin))

    def fingerprint(self, stage: Stage, month: Month) -> str:
        """Earlier months need no place in it: what they knew, this month's origin knows too."""
        if (stage, month) not in self._fingerprints:
            settings = self.settings.known_at(self.origin(month))
            known = self._archive.digests(self.origin(month))
            self._fingerprints[stage, month] = digest(
                stage.name,
                str(month),
                stage.code_version,
                *(getattr(settings, name).model_dump_json() for name in stage.sections),
                *(known[table.name] for table in stage.history),
                *(self.fingerprint(other, month) for other in stage.upstream),
            )
        return self._fingerprints[stage, month]

    def new_stamp(self, stage: Stage, month: Month, **details: Any) -> Stamp:
        fingerprint = self.fingerprint(stage, month)
        return Stamp(str(month), self.origin(month), fingerprint, self.home.simulated, **details)

    def is_current(self, stage: Stage, month: Month, part: str | None = None) -> bool:
        return self._check(stage, month, part)[1]

    def _check(self, stage: Stage, month: Month, part: str | None) -> tuple[Stamp | None, bool]:
        """The first table's stamp, and whether all the stage's tables are up to date."""
        stamps = [read_stamp(self.home, table, str(month), part) for table in stage.tables]
        return stamps[0], all(s and s.fingerprint == self.fingerprint(stage, month) for s in stamps)

    def stamp(self, stage: Stage, month: Month, part: str | None = None) -> Stamp:
        """The stamp of a partition that another needs, which must be up to date."""
        stamp, current = self._check(stage, month, part)
        if stamp is None or not current:
            raise WarehouseError(
                f"{stage.name} is {'stale' if stamp else 'missing'} for {month}"
                f"{'' if part is None else f', draw {part}'}. Materialize it first, or use "
                "`mibelcast forecast`, which makes all that a month needs."
            )
        return stamp

    def load(
        self, stage: Stage, month: Month, table: Table | None = None, where: pl.Expr | None = None
    ) -> pl.DataFrame:
        self.stamp(stage, month)
        rows = read_partition(self.home, table or stage.tables[0], str(month), where=where)
        self.stamp(stage, month)  # Another process may have replaced it meanwhile.
        return rows


Make = Callable[[Workspace, Month], Product]


def digest(*texts: str) -> str:
    """A short hash of the texts, as fingerprints are written."""
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]
