"""Rows of one file that share a key."""

from collections.abc import Sequence

import polars as pl

from warehouse.observations import ROW_NUMBER
from warehouse.sources.options import Duplicates
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.text import count_of

_FEW = 8


def why_conflicting(key: str, first_row: int | None, *, most: bool) -> str:
    """If `most` keys repeat, the file holds several series, and choosing would lose all but one."""
    where = "" if first_row is None else f" in row {first_row}"
    remedy = (
        "So were most others, as in a file of several meters or series. Give each a file or a "
        "column of its own or, in a profile, name it in a column `meter`"
        if most
        else "Correct the file, or add --duplicates first, last or skip"
    )
    return f"{key} was already given{where} with another value. {remedy}"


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
        most = 2 * len(conflicts) > len(distinct)
        raise origin.error(
            why_conflicting(shown, first, most=most and len(conflicts) > _FEW), second
        )
    count = count_of(conflicts.select(keys.n_unique()).item(), "key")
    if rule == "skip":
        notes.append(
            f"skipped {count_of(len(conflicts), 'row')} with conflicting values for {count}, first "
            f"{shown}; --duplicates first or last keeps one"
        )
        return distinct.filter(keys.is_unique())
    kept = rows.unique(key, keep=rule, maintain_order=True)
    notes.append(
        f"kept the {rule} of the conflicting values of {count}, first {shown}, and skipped "
        f"{count_of(len(distinct) - len(kept), 'row')}"
    )
    return kept
