"""A home and its settings, from which each month's partitions and their inputs are taken."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import lru_cache

import polars as pl

from assets.stage.declaration import MODEL_INPUTS, Product, Stage
from assets.stage.failures import OutdatedInputError
from assets.stage.one_thread import one_thread
from assets.stage.partition import Partition
from models.calendar import Month
from models.history import History
from models.readiness import training_months
from models.settings import ModelSettings
from warehouse.home import Home
from warehouse.point_in_time.archive import Archive, open_archive
from warehouse.results.partitions import Stamp, read_partition, read_stamp
from warehouse.schema import Table

FIRST_MONTH = Month(2011, 1)

Make = Callable[["Workspace", Month], Product]


class Workspace:
    """The history is held still for as long as the workspace lives."""

    def __init__(self, home: Home, settings: ModelSettings) -> None:
        self.home, self.settings, self.cache = home, settings, home.cache
        self._archive = open_archive(home, MODEL_INPUTS)
        self._fingerprints: dict[tuple[object, ...], str] = {}

    def origin(self, month: Month) -> datetime:
        """The instant from which the month is seen. Stages ask here, and never the month."""
        return month.origin

    def history(self, month: Month) -> History:
        return _history(self._archive, self.origin(month))

    def training_months(self, month: Month, count: int) -> Sequence[Month]:
        """Those of the last `count` from which the month can learn."""
        return _training_months(self._archive, self.origin(month), count)

    def draw_count(self, month: Month) -> int:  # noqa: ARG002
        return self.settings.monte_carlo.draws

    def fingerprint(self, stage: Stage, month: Month, also: Sequence[str] = ()) -> str:
        """Earlier months need no place in it: what they knew, this month's origin knows too."""
        if (key := (stage, month, *also)) not in self._fingerprints:
            origin = self.origin(month)
            settings = self.settings.known_at(origin) if stage.sections else self.settings
            digests = self._archive.digests(origin)
            known = [
                *(getattr(settings, name).model_dump_json() for name in stage.sections),
                *(digests[table.name] for table in stage.history),
                *(self.fingerprint(other, month) for other in stage.upstream),
            ]
            self._fingerprints[key] = stage.fingerprint((stage.name, str(month)), known, also)
        return self._fingerprints[key]

    def partition(
        self, stage: Stage, month: Month, part: str | None = None, also: Sequence[str] = ()
    ) -> Partition:
        """`also` is whatever it depends on beyond what the stage declares."""
        fingerprint = self.fingerprint(stage, month, also)
        wanted = Stamp(str(month), self.origin(month), fingerprint, self.home.simulated)
        return Partition(self.home, stage, wanted, part)

    def is_current(self, stage: Stage, month: Month) -> bool:
        return self.partition(stage, month).current() is not None

    def stamp(self, stage: Stage, month: Month) -> Stamp:
        """The stamp of a partition that another needs, which must be up to date."""
        stamps = (read_stamp(self.home, table, str(month)) for table in stage.tables)
        first, *_ = (self.require(stage, month, stamp) for stamp in stamps)
        return first

    def require(
        self, stage: Stage, month: Month, stamp: Stamp | None, draw: int | None = None
    ) -> Stamp:
        """A stored stamp, if it will do for a stage that reads its rows."""
        if stamp is None or not self.partition(stage, month).matches(stamp):
            raise OutdatedInputError(
                f"{stage.name} is {'stale' if stamp else 'missing'} for {month}"
                f"{'' if draw is None else f', draw {draw:03d}'}. Materialize it first. The job "
                "forecast_months, or `mibelcast forecast`, makes all that a month needs."
            )
        return stamp

    def load(
        self, stage: Stage, month: Month, table: Table | None = None, where: pl.Expr | None = None
    ) -> pl.DataFrame:
        self.stamp(stage, month)
        rows = read_partition(self.home, table := table or stage.tables[0], str(month), where=where)
        # Another process may have replaced it meanwhile.
        self.require(stage, month, read_stamp(self.home, table, str(month)))
        return rows

    def compute(self, stage: Stage, month: Month, make: Make) -> Product:
        """The stage's product, with the warnings of the stages before it. Nothing is stored."""
        with one_thread():
            product = make(self, month)
        stamps = (self._stored_stamp(other, month) for other in stage.upstream)
        inherited = [warning for stamp in stamps if stamp for warning in stamp.warnings]
        return replace(product, warnings=list(dict.fromkeys([*inherited, *product.warnings])))

    def _stored_stamp(self, stage: Stage, month: Month) -> Stamp | None:
        return read_stamp(self.home, stage.tables[0], str(month))


@lru_cache(maxsize=4)
def _history(archive: Archive, origin: datetime) -> History:
    return History(origin, **archive.for_modelling(origin))


@lru_cache(maxsize=4)
def _training_months(archive: Archive, origin: datetime, count: int) -> tuple[Month, ...]:
    return tuple(training_months(_history(archive, origin), count))
