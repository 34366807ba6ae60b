"""The record of what was published. A forecast may be made again, but its record only grows.

A forecast is *issued* if it was made before its delivery began, and a *backtest* otherwise.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.errors import WarehouseError
from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.home import Home
from warehouse.results.partitions import (
    Stamp,
    partition_file,
    read_partition,
    read_stamp,
    stored_months,
    stored_parts,
    write_partition,
)
from warehouse.schema import Table
from warehouse.tables.versions import KEPT_ONCE_REPLACED, PUBLISHED_AT, VERSIONS

_MOMENT = "%Y%m%dT%H%M%S%fZ"
# No forecast's delivery begins later than this after the start of its partition's month.
_LATEST_DELIVERY = timedelta(days=32)


@dataclass(frozen=True)
class Version:
    """One making of a forecast's `table`, which lies in the partition `file` of `stored_in`."""

    home: Home
    table: Table
    stored_in: Table
    month: str
    file: str | None
    made_at: datetime
    issued: bool

    @property
    def label(self) -> str:
        """How every output tells an issued forecast from a backtest."""
        made = f"{self.made_at.astimezone(ZoneInfo(MARKET_TIME_ZONE)):%Y-%m-%d %H:%M} Madrid time"
        return f"issued on {made}" if self.issued else f"a backtest, made on {made}"

    def rows(self) -> pl.DataFrame:
        rows = read_partition(self.home, self.stored_in, self.month, self.file)
        return rows.select(self.table.key_names + self.table.value_names)

    def stamp(self) -> Stamp:
        address = self.home, self.stored_in, self.month, self.file
        if (stamp := read_stamp(*address)) is None:
            raise WarehouseError(
                f"{partition_file(*address)} is damaged. Restore it from a backup."
            )
        return stamp


def stored_version(home: Home, table: Table, month: str, part: str | None = None) -> Version | None:
    """The forecast as it is stored now."""
    if (stamp := read_stamp(home, table, month, part)) is None:
        return None
    made_at = stamp.made_at or _first_release_date(home, table, month, part)
    start = _month_start(month)
    if part is not None and start <= made_at < start + _LATEST_DELIVERY:
        start = _delivery_start(
            month, read_partition(home, table, month, part, None, table.key_names)
        )
    return Version(home, table, table, month, part, made_at, made_at < start)


def issued_version(home: Home, table: Table, month: str, part: str | None = None) -> Version | None:
    """The last version that was made before delivery began, whatever has replaced it since."""
    issued = [version for version in _kept(home, table, month, part) if version.issued]
    if not issued or table in KEPT_ONCE_REPLACED:
        stored = stored_version(home, table, month, part)
        issued += [stored] if stored and stored.issued else []
    return issued[-1] if issued else None


def has_begun(month: str) -> bool:
    """Whether a forecast of the month that was made now would be a backtest."""
    return _now() >= _month_start(month)


def keep_versions(
    home: Home, tables: Sequence[tuple[Table, pl.DataFrame]], stamp: Stamp, part: str | None = None
) -> Stamp:
    """Dates the stamp. Numbers that are already the latest on record keep their date.

    Call it before the partitions are replaced, so that a crash cannot lose a version.
    """
    stamp = replace(stamp, made_at=_now())
    if not (recorded := [(table, rows) for table, rows in tables if table in VERSIONS]):
        return stamp
    bulky = [table for table, _ in recorded if table in KEPT_ONCE_REPLACED]
    recorded = [(table, rows) for table, rows in recorded if table not in bulky]
    with home.lock("versions"):
        for table, _ in recorded:
            _keep_unrecorded(home, table, stamp.month, part)
        dates = [_date_on_record(home, table, rows, stamp.month, part) for table, rows in recorded]
        if all(dates):
            return replace(stamp, made_at=dates[0])
        for table in bulky:
            _keep_stored(home, table, stamp.month, part)
        for table, rows in recorded:
            _keep(home, table, rows, stamp, part)
    return stamp


def keep_unrecorded(home: Home, table: Table) -> None:
    """Puts on record what a release without a record of this table has stored."""
    with home.lock("versions"):
        for month in stored_months(home, table):
            for part in stored_parts(home, table, month) or (None,):
                _keep_unrecorded(home, table, month, part)


def _keep_unrecorded(home: Home, table: Table, month: str, part: str | None) -> None:
    if not any(_kept(home, table, month, part)):
        _keep_stored(home, table, month, part)


def _keep_stored(home: Home, table: Table, month: str, part: str | None) -> None:
    try:
        stored = stored_version(home, table, month, part)
        if not (stored and (stored.issued or part is None)):
            return
        rows, stamp = stored.rows(), replace(stored.stamp(), made_at=stored.made_at)
    except WarehouseError:
        return  # A damaged partition has nothing to keep.
    _keep(home, table, rows, stamp, part)


def _keep(home: Home, table: Table, rows: pl.DataFrame, stamp: Stamp, part: str | None) -> None:
    """Of forecasts by the day only the issued ones are kept: their backtests run to thousands."""
    made_at, record = stamp.made_at or _now(), VERSIONS[table]
    if part is None or made_at < _delivery_start(stamp.month, rows):
        dated = record.conform(rows.with_columns(pl.lit(made_at).alias(PUBLISHED_AT.name)))
        write_partition(home, record, dated, stamp, f"{_prefix(part)}{made_at:{_MOMENT}}")


def _kept(home: Home, table: Table, month: str, part: str | None) -> Iterator[Version]:
    """The oldest first."""
    if table not in VERSIONS:
        return
    for name in stored_parts(home, VERSIONS[table], month):
        if name.startswith(_prefix(part)):
            moment = datetime.strptime(name.rpartition("@")[2], _MOMENT).replace(tzinfo=UTC)
            issued = part is not None or moment < _month_start(month)
            yield Version(home, table, VERSIONS[table], month, name, moment, issued)


def _date_on_record(
    home: Home, table: Table, rows: pl.DataFrame, month: str, part: str | None
) -> datetime | None:
    for latest in list(_kept(home, table, month, part))[-1:]:
        with suppress(WarehouseError):
            if table.rounded(latest.rows()).equals(rows):
                return latest.made_at
    return None


def _first_release_date(home: Home, table: Table, month: str, part: str | None) -> datetime:
    """Its stamps have no date. Copying can only make a file's time later, and so a backtest."""
    if kept := list(_kept(home, table, month, part)):
        return kept[-1].made_at
    return datetime.fromtimestamp(partition_file(home, table, month, part).stat().st_mtime, UTC)


def _delivery_start(month: str, rows: pl.DataFrame) -> datetime:
    first = next((rows[name].min() for name in ("time", "delivery_start") if name in rows), None)
    if isinstance(first, datetime):
        return first
    if isinstance(first, date):
        return datetime.combine(first, time(), ZoneInfo(MARKET_TIME_ZONE))
    return _month_start(month)


def _month_start(month: str) -> datetime:
    return datetime.strptime(month, "%Y-%m").replace(tzinfo=ZoneInfo(MARKET_TIME_ZONE))


def _prefix(part: str | None) -> str:
    return "" if part is None else f"{part}@"


def _now() -> datetime:
    return datetime.now(UTC)
