"""Every forecast that was ever published. A month is made again, but its record only grows."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import polars as pl

from warehouse.errors import WarehouseError
from warehouse.home import Home
from warehouse.results.partitions import (
    Stamp,
    partition_file,
    read_partition,
    read_stamp,
    stored_parts,
    write_partition,
)
from warehouse.schema import INSTANT, Column, Table
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES
from warehouse.tables.risk import PORTUGAL_FORECAST

_PUBLISHED_AT = Column("published_at", "When this version was made", INSTANT)

VERSIONS = {
    table: Table(
        f"{table.name}_versions",
        f"Each version of {table.name} that was ever published, the current one included.",
        (_PUBLISHED_AT, *table.key),
        table.values,
    )
    for table in (COMBINED_DENSITY, MONTH_PRICES, PORTUGAL_FORECAST)
}


def keep_versions(home: Home, tables: Sequence[tuple[Table, pl.DataFrame]], stamp: Stamp) -> None:
    """Call it before the partitions are replaced, so that a crash cannot lose a version."""
    now = datetime.now(UTC)
    for table, rows in tables:
        if table in VERSIONS:
            with home.lock("versions"):
                _keep_unrecorded(home, table, stamp.month)
                _keep(home, table, rows, stamp, now)


def _keep_unrecorded(home: Home, table: Table, month: str) -> None:
    """A home from before the record has only the partition itself, dated by its file."""
    stamp = read_stamp(home, table, month)
    if stamp is None or stored_parts(home, VERSIONS[table], month):
        return
    try:
        rows = read_partition(home, table, month)
    except WarehouseError:
        return  # It is being made again because it is damaged.
    written = partition_file(home, table, month).stat().st_mtime
    _keep(home, table, rows, stamp, datetime.fromtimestamp(written, UTC))


def _keep(home: Home, table: Table, rows: pl.DataFrame, stamp: Stamp, moment: datetime) -> None:
    record = VERSIONS[table]
    for latest in stored_parts(home, record, stamp.month)[-1:]:
        address = home, record, stamp.month, latest
        with suppress(WarehouseError):
            kept, before = read_stamp(*address), table.conform(read_partition(*address))
            if kept and kept.fingerprint == stamp.fingerprint and before.equals(rows):
                return
    dated = record.conform(rows.with_columns(pl.lit(moment).alias(_PUBLISHED_AT.name)))
    write_partition(home, record, dated, stamp, f"{moment:%Y%m%dT%H%M%S%fZ}")
