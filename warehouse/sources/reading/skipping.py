"""The notes that count what was left out of a file."""

from collections.abc import Sequence

import polars as pl

from warehouse.observations import ROW_NUMBER
from warehouse.sources.reading.text import count_of


def skipped(rows: Sequence[int] | pl.Series, why: str, noun: str = "row") -> list[str]:
    """A note for these row numbers, or none if there are none."""
    if not len(rows):
        return []
    return [f"skipped {count_of(len(rows), noun)} {why}, first row {min(rows)}"]


def without_empty(rows: pl.DataFrame, values: Sequence[str], notes: list[str]) -> pl.DataFrame:
    """Drops and counts the rows that have none of the values."""
    given = pl.any_horizontal(pl.col(values).is_not_null())
    notes += skipped(rows.filter(~given)[ROW_NUMBER], "with no value")
    return rows.filter(given)
