"""Each source's own record of the history tables, and the only way to add to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from warehouse.errors import BadDataError
from warehouse.files import read_parquet, write_parquet
from warehouse.history_tables import FLEET
from warehouse.home import Home
from warehouse.schema import Table

ROW_NUMBER = "row"


@dataclass(frozen=True)
class Batch:
    """Rows for one table from one file or reply.

    Attributes:
        table: Where they belong.
        source: Their publisher, one of `warehouse.history.PRECEDENCE`.
        label: The file or request, as messages should name it.
        rows: The key and any of the value columns. Null means "not given" and erases nothing.
            An extra column `row` gives the row numbers for messages.
    """

    table: Table
    source: str
    label: str
    rows: pl.DataFrame


@dataclass(frozen=True)
class Change:
    """How many of a batch's values were new, differed from the stored ones, or were the same."""

    batch: Batch
    added: int
    replaced: int
    unchanged: int


def source_file(home: Home, source: str, table: Table) -> Path:
    return home.sources / source / f"{table.name}.parquet"


def read_source(home: Home, source: str, table: Table) -> pl.DataFrame:
    path = source_file(home, source, table)
    return table.conform(read_parquet(path)) if path.exists() else table.empty()


def validate(batch: Batch) -> None:
    """Raises an error that names the file, the rows and the cause of every broken rule."""
    numbers = batch.rows.get_column(ROW_NUMBER, default=None)
    problems = []
    for violation in batch.table.violations(batch.table.conform(batch.rows)):
        for position, value in violation.examples.items():
            row = position + 1 if numbers is None else numbers[position]
            problems.append(f"{batch.label}, row {row}: {violation.cause} ({value})")
        if more := violation.count - len(violation.examples):
            problems[-1] += f", and likewise in {more} more rows"
    if problems:
        raise BadDataError("\n".join(problems))


def store(home: Home, batches: Sequence[Batch]) -> list[Change]:
    """Validates all batches, then stores them in order. Storing them again changes nothing."""
    for batch in batches:
        validate(batch)
    changes = []
    with home.lock("sources"):
        for batch in batches:
            merged, change = _merge(read_source(home, batch.source, batch.table), batch)
            write_parquet(merged, source_file(home, batch.source, batch.table))
            changes.append(change)
    return changes


def _merge(stored: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, Change]:
    table = batch.table
    rows = table.conform(batch.rows)
    both = rows.join(stored, on=table.key_names, how="full", coalesce=True, suffix="_old")
    pairs = [(pl.col(name), pl.col(f"{name}_old")) for name in table.value_names]
    counts = both.select(
        added=pl.sum_horizontal(new.is_not_null() & old.is_null() for new, old in pairs).sum(),
        replaced=pl.sum_horizontal(new != old for new, old in pairs).sum(),
        unchanged=pl.sum_horizontal(new == old for new, old in pairs).sum(),
    )
    merged = both.select(*table.key_names, *(pl.coalesce(new, old) for new, old in pairs))
    kept = rows if table is FLEET else merged
    return kept.sort(table.key_names), Change(batch, *counts.row(0))
