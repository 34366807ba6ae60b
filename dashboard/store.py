"""What the pages read, and how they tell cheaply that it has changed."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import polars as pl

from dashboard.clock import local
from dashboard.labels import outcome_name
from dashboard.scorecard import Scorecard
from warehouse.errors import WarehouseError
from warehouse.files import read_parquet
from warehouse.history import history_file
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.results.partitions import partition_file, read_partition, read_stamp, stored_parts
from warehouse.results.record import Version, issued_version
from warehouse.schema import Table
from warehouse.tables.month_ahead import FAILURES
from warehouse.tables.versions import VERSIONS

_OUTCOMES = [
    "time",
    *(f"price_{zone}_eur_mwh" for zone in ("es", "pt")),
    *(f"{technology}_{zone}_mw" for technology in ("solar", "wind") for zone in ("es", "pt")),
]


@dataclass
class Store:
    """A home, for the length of one refresh.

    Attributes:
        scorecard: Sums up some months' scores, as issued or not. That takes the models, which
            pages do not import.
        stages: The assets whose failures concern a published month, as a what-if's do not.
        stale: By table of a published forecast, the months whose data, settings or code have
            changed since.
    """

    home: Home
    scorecard: Callable[[Sequence[str], bool], Scorecard]
    stages: Collection[str]
    stale: Mapping[Table, Collection[str]]

    @property
    def outcome(self) -> str:
        """What the prices that came are called."""
        return outcome_name(self.home.simulated)

    def rows(self, table: Table, month: str, columns: list[str] | None = None) -> pl.DataFrame:
        """No rows if the partition is absent, as in a home from before the table existed."""
        path = partition_file(self.home, table, month)
        columns = columns or table.key_names + table.value_names
        if not path.exists():
            return table.empty().select(columns)
        return read_partition(self.home, table, month, columns=columns)

    def stacked(self, table: Table, months: Sequence[str], columns: list[str]) -> pl.DataFrame:
        """Several months' rows, each with its `month`."""
        return pl.concat(self.rows(table, m, columns).with_columns(month=pl.lit(m)) for m in months)

    def versions(self, tables: Iterable[Table], months: Sequence[str]) -> list[object]:
        return [version(partition_file(self.home, t, month)) for t in tables for month in months]

    def issued_rows(self, table: Table, month: str) -> pl.DataFrame:
        """No rows if the month was not issued, or if the table is not kept on record."""
        issued = issued_version(self.home, table, month) if table in VERSIONS else None
        return issued.rows() if issued else table.empty()

    def issued_versions(self, tables: Iterable[Table], months: Sequence[str]) -> list[object]:
        """Like `versions`, for `issued_rows`. Making a month again does not change them."""
        return [file_version(self._issued(table, month)) for table in tables for month in months]

    def replaced(self, table: Table, month: str, part: str | None = None) -> Version | None:
        """The issued forecast, if it is no longer the stored one. File names and stamps tell."""
        names = stored_parts(self.home, VERSIONS[table], month)
        if not (kept := [name for name in names if name.startswith(part or "")]):
            return None
        stamp = read_stamp(self.home, table, month, part)
        # Every making of a month is kept, so its only one is the stored one.
        if stamp and part is None and len(kept) == 1:
            return None
        if (issued := self._issued(table, month, part)) is None:
            return None
        # A stamp of the first release has no date, and is that of the last version kept.
        stored = stamp and issued.file == kept[-1] and stamp.made_at in (None, issued.made_at)
        return None if stored else issued

    def failures(self, month: str) -> list[tuple[str, str, str]]:
        """The asset, part and reason of each."""
        parts = self._failed_parts(month)
        return [read_partition(self.home, FAILURES, month, part).row(0) for part in parts]

    def failure_versions(self, month: str) -> list[object]:
        parts = self._failed_parts(month)
        return [(p, version(partition_file(self.home, FAILURES, month, p))) for p in parts]

    def outcomes(self, month: str) -> pl.DataFrame:
        """The month's hourly prices, solar and wind output, as far as they are known."""
        return self._outcomes.get(month, HOURLY.empty().select(_OUTCOMES))

    def outcomes_version(self, month: str) -> object:
        """By content, since every pull rewrites the history of all months."""
        return self._outcomes[month].hash_rows().bitwise_xor() if month in self._outcomes else None

    def _issued(self, table: Table, month: str, part: str | None = None) -> Version | None:
        """Listing the pages must not fail. The one that shows a damaged file reports it."""
        with suppress(WarehouseError):
            return issued_version(self.home, table, month, part)
        return None

    def _failed_parts(self, month: str) -> list[str]:
        parts = stored_parts(self.home, FAILURES, month)
        return [part for part in parts if part.partition("-")[0] in self.stages]

    @cached_property
    def _outcomes(self) -> dict[str, pl.DataFrame]:
        path = history_file(self.home, HOURLY)
        if not path.exists():
            return {}
        hours = read_parquet(path, _OUTCOMES).with_columns(month=local().dt.date().dt.month_start())
        months = hours.partition_by("month", as_dict=True, include_key=False)
        return {f"{month:%Y-%m}": rows for (month,), rows in months.items()}


def file_version(forecast: Version | None) -> object:
    if forecast is None:
        return None
    path = partition_file(forecast.home, forecast.stored_in, forecast.month, forecast.file)
    return forecast.file, version(path)


def version(path: Path) -> tuple[int, int] | None:
    """Stored files are replaced whole, so their size and time tell a change without a read."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_size, status.st_mtime_ns
