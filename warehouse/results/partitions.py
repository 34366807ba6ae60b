"""Results on disk: one Parquet file a partition, stamped with what it was made from."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self

import polars as pl

from warehouse.errors import WarehouseError
from warehouse.files import as_parquet, read_parquet, write_bytes
from warehouse.home import Home
from warehouse.results.packing import packed
from warehouse.schema import Table
from warehouse.tables.month_ahead import FAILURES
from warehouse.tables.stamp import STAMP_COLUMNS

# What reading a stamp raises.
UNREADABLE = (OSError, KeyError, TypeError, ValueError, pl.exceptions.PolarsError)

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

    def as_metadata(self) -> dict[str, str]:
        record = {name: value for name, value in vars(self).items() if name != "made_at"}
        made_at = {_MADE_AT_KEY: self.made_at.isoformat()} if self.made_at else {}
        return made_at | {_STAMP_KEY: json.dumps(record, default=datetime.isoformat)}

    @classmethod
    def of_metadata(cls, metadata: Mapping[str, str]) -> Self:
        record = json.loads(metadata[_STAMP_KEY])
        if made_at := metadata.get(_MADE_AT_KEY):
            record["made_at"] = datetime.fromisoformat(made_at)
        return cls(**record | {"origin": datetime.fromisoformat(record["origin"])})


def partition_file(home: Home, table: Table, month: str, part: str | None = None) -> Path:
    name = f"{month}.parquet" if part is None else f"{month}/{part}.parquet"
    return home.results / f"{table.name}/{name}"


def write_partition(
    home: Home, table: Table, rows: pl.DataFrame, stamp: Stamp, part: str | None = None
) -> None:
    columns = (pl.lit(getattr(stamp, c.name), c.dtype).alias(c.name) for c in STAMP_COLUMNS)
    stamped, metadata = rows.with_columns(columns), stamp.as_metadata()
    if content := packed(stamped, table.decimals, metadata):
        home.raise_format()
    path = partition_file(home, table, stamp.month, part)
    write_bytes(content or as_parquet(stamped, metadata), path)


def read_stamp(
    home: Home, table: Table, month: str, part: str | None = None, *, verbatim: bool = False
) -> Stamp | None:
    """None if the partition is absent or unreadable: either way it has to be made.

    Only `verbatim` keeps the warnings that are no longer given.
    """
    try:
        stamp = Stamp.of_metadata(
            pl.read_parquet_metadata(partition_file(home, table, month, part))
        )
    except UNREADABLE:
        return None
    if verbatim or not stamp.warnings:
        return stamp
    return replace(stamp, warnings=[w for w in stamp.warnings if w not in _RETIRED_WARNINGS])


def read_partition(
    home: Home,
    table: Table,
    month: str,
    part: str | None = None,
    where: pl.Expr | None = None,
    columns: list[str] | None = None,
) -> pl.DataFrame:
    path = partition_file(home, table, month, part)
    return read_parquet(path, columns or table.key_names + table.value_names, where, table.dtypes)


def stored_months(home: Home, table: Table) -> list[str]:
    return sorted({path.stem for path in (home.results / table.name).glob("[0-9]*")})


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
    folder = home.results / f"{FAILURES.name}/{month}"
    return sorted(folder.glob(f"{asset}-{pattern}.parquet")) if folder.exists() else []
