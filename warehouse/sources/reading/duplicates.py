"""Rows of one file that share a key."""

from collections.abc import Sequence

import polars as pl

from warehouse.observations import ROW_NUMBER
from warehouse.sources.options import Duplicates
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.text import count_of


def without_duplicates(
    origin: Origin,
    rows: pl.DataFrame,
    key: Sequence[str],
    notes: list[str],
    usual: Duplicates | None = None,
) -> pl.DataFrame:
    """Drops exact repeats, and rows that differ under one key by the user's or the `usual` rule."""
    keys = pl.struct(key)
    if not rows.select(keys.is_duplicated().any()).item():
        return rows
    distinct = rows.filter(pl.struct(pl.exclude(ROW_NUMBER)).is_first_distinct())
    if repeats := len(rows) - len(distinct):
        notes.append(f"skipped {count_of(repeats, 'repeated row')}")
    conflicts = distinct.filter(keys.is_duplicated())
    if conflicts.is_empty():
        return distinct

    rivals = conflicts.filter(keys == keys.first())
    shown = ", ".join(str(rivals[0, name]) for name in key)
    first, second = rivals[ROW_NUMBER].head(2) if ROW_NUMBER in rivals else (None, None)
    rule = origin.options.duplicates or usual
    if rule is None:
        where = "" if first is None else f" in row {first}"
        raise origin.error(
            f"{shown} was already given{where} with another value. Correct the file, or add "
            "--duplicates first, last or skip",
            second,
        )
    count = count_of(conflicts.select(keys.n_unique()).item(), "key")
    if rule == "skip":
        notes.append(
            f"skipped {count} with conflicting values, first {shown}; --duplicates first or "
            "last keeps one"
        )
        return distinct.filter(keys.is_unique())
    notes.append(f"kept the {rule} of the conflicting values of {count}, first {shown}")
    return rows.unique(key, keep=rule, maintain_order=True)
