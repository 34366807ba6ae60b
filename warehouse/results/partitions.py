"""Results on disk: one Parquet file a partition, stamped with what it was made from."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import polars as pl

from warehouse.errors import WarehouseError
from warehouse.files import read_parquet, write_parquet
from warehouse.home import Home
from warehouse.schema import Table
from warehouse.tables.month_ahead import FAILURES
from warehouse.tables.stamp import STAMP_COLUMNS

_STAMP_KEY = "mibelcast"
# Apart from the rest, since the first release would take a longer stamp for a damaged one.
_MADE_AT_KEY = "mibelcast_made_at"
# The first release gave these to every home, although no service brings either series.
_RETIRED_WARNINGS = (
    "power_futures has no recent quote for the month, so the forecast goes without one.",
    "reservoir_pt_gwh has no full month of values; the normal stock stands in.",
)


@dataclass(frozen=True)
class Stamp:
    """A partition's record. The first four fields are also columns of every row.

    `made_at` is when its numbers were first stored. Stamps of the first release lack it.
    """

    month: str
    origin: datetime
    fingerprint: str
    simulated: bool
    warnings: Sequence[str] = ()
    notes: Mapping[str, Any] = field(default_factory=dict)
    made_at: datetime | None = field(default=None, compare=False)


def partition_file(home: Home, table: Table, month: str, part: str | None = None) -> Path:
    name = f"{month}.parquet" if part is None else f"{month}/{part}.parquet"
    return home.results / table.name / name


def write_partition(
    home: Home, table: Table, rows: pl.DataFrame, stamp: Stamp, part: str | None = None
) -> None:
    record = asdict(stamp)
    columns = _stamp_columns(rows.height, *(record[column.name] for column in STAMP_COLUMNS))
    metadata = {_MADE_AT_KEY: made_at.isoformat()} if (made_at := record.pop("made_at")) else {}
    metadata[_STAMP_KEY] = json.dumps(record, default=datetime.isoformat)
    write_parquet(rows.hstack(columns), partition_file(home, table, stamp.month, part), metadata)


@lru_cache(maxsize=1)
def _stamp_columns(height: int, *values: Any) -> pl.DataFrame:
    """All draws of a month share them, and making them takes as long as writing a draw."""
    return pl.select(
        pl.repeat(pl.lit(value, column.dtype), height).alias(column.name)
        for column, value in zip(STAMP_COLUMNS, values, strict=True)
    )


def read_stamp(
    home: Home, table: Table, month: str, part: str | None = None, *, verbatim: bool = False
) -> Stamp | None:
    """None if the partition is absent or unreadable: either way it has to be made.

    Only `verbatim` keeps the warnings that are no longer given.
    """
    try:
        text = pl.read_parquet_metadata(partition_file(home, table, month, part).resolve())
        record = json.loads(text[_STAMP_KEY])
        if not verbatim:
            record["warnings"] = [w for w in record["warnings"] if w not in _RETIRED_WARNINGS]
        if made_at := text.get(_MADE_AT_KEY):
            record["made_at"] = datetime.fromisoformat(made_at)
        return Stamp(**record | {"origin": datetime.fromisoformat(record["origin"])})
    except (OSError, KeyError, TypeError, ValueError, pl.exceptions.PolarsError):
        return None


def read_partition(
    home: Home,
    table: Table,
    month: str,
    part: str | None = None,
    where: pl.Expr | None = None,
    columns: list[str] | None = None,
) -> pl.DataFrame:
    values = {column.name: column.dtype for column in table.values}
    path = partition_file(home, table, month, part)
    return read_parquet(path, columns or table.key_names + table.value_names, where, values)


def read_parts(
    home: Home, table: Table, month: str, parts: Sequence[str], columns: list[str]
) -> pl.DataFrame:
    return pl.concat(read_partition(home, table, month, part, columns=columns) for part in parts)


def stored_months(home: Home, table: Table) -> list[str]:
    return sorted(path.stem for path in (home.results / table.name).glob("[0-9]*"))


def stored_parts(home: Home, table: Table, month: str) -> list[str]:
    return sorted(path.stem for path in (home.results / table.name / month).glob("*.parquet"))


def remove_partition(home: Home, table: Table, month: str, part: str | None = None) -> None:
    partition_file(home, table, month, part).unlink(missing_ok=True)


def record_failure(home: Home, asset: str, part: str, stamp: Stamp, reason: str) -> None:
    rows = pl.DataFrame({"asset": [asset], "part": [part], "reason": [reason]})
    write_partition(home, FAILURES, rows, stamp, f"{asset}-{part}")


def read_failures(home: Home, asset: str, month: str, part: str = "*") -> list[dict[str, str]]:
    """The part, reason and fingerprint of each. One that is cleared meanwhile is left out."""
    failures = []
    for path in _failure_files(home, asset, month, part):
        with suppress(WarehouseError):
            failures += read_parquet(path, ["part", "reason", "fingerprint"]).to_dicts()
    return failures


def clear_failures(home: Home, asset: str, month: str, part: str = "*") -> None:
    for path in _failure_files(home, asset, month, part):
        path.unlink(missing_ok=True)


def _failure_files(home: Home, asset: str, month: str, pattern: str) -> list[Path]:
    return sorted((home.results / FAILURES.name / month).glob(f"{asset}-{pattern}.parquet"))
