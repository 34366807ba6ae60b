"""Each source's own record of the history tables, and the only way to add to it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from warehouse.errors import BadDataError
from warehouse.files import read_parquet, replacing
from warehouse.history_tables import FLEET
from warehouse.home import Home
from warehouse.schema import Column, Table

ROW_NUMBER = "row"

_POSITION = "batch"
_STORED = -1
_COUNTS = ("added", "replaced", "unchanged", "superseded")


@dataclass(frozen=True)
class Batch:
    """Rows for one table from one file or reply.

    Attributes:
        table: Where they belong.
        source: Their publisher, as a name that is fit for a folder.
        label: The file or request, as messages should name it.
        rows: The key and any of the value columns. Null means "not given" and erases nothing.
            An extra column `row` gives the row numbers for messages.
        revision: The publisher's version of the file, such as OMIE's suffix.
    """

    table: Table
    source: str
    label: str
    rows: pl.DataFrame
    revision: int = 0


@dataclass(frozen=True)
class Change:
    """How many of a batch's values were new, differed from the stored ones, or were the same.

    `superseded` counts those that lost to a different value in a batch stored along with it.
    """

    batch: Batch
    added: int
    replaced: int
    unchanged: int
    superseded: int = 0


def source_file(home: Home, source: str, table: Table) -> Path:
    return home.sources / source / f"{table.name}.parquet"


def read_source(home: Home, source: str, table: Table) -> pl.DataFrame:
    path = source_file(home, source, table)
    return table.conform(read_parquet(path)) if path.exists() else table.empty()


def faults(batches: Sequence[Batch]) -> dict[int, str]:
    """By position, the file, rows and cause of every rule that a batch breaks."""
    found = {}
    for (_, table), group in _grouped(batches).items():
        for position in _suspects(table, _stack(table, group)):
            found[position] = _fault(group[position])
    return dict(sorted(found.items()))


def store(home: Home, batches: Sequence[Batch]) -> list[Change]:
    """Validates all batches, then stores them. Storing them again changes nothing.

    Where batches give different values for one cell, the highest revision wins, and among equals
    the last. Each table of a source is read once and written at most once.
    """
    if found := faults(batches):
        raise BadDataError("\n".join(found.values()))
    changes = {}
    # No file takes its place until all are written, so a full disk leaves the old state whole.
    with home.lock("sources"), ExitStack() as written:
        for (source, table), group in _grouped(batches).items():
            stored = read_source(home, source, table)
            merge = _replace_whole if table is FLEET else _merge
            merged, counts = merge(table, stored, group)
            if not merged.equals(stored):
                temporary = written.enter_context(replacing(source_file(home, source, table)))
                with temporary.open("wb") as file:
                    merged.write_parquet(file)
            for position, batch in group.items():
                changes[position] = Change(batch, *counts.get(position, (0, 0, 0, 0)))
    return [changes[position] for position in range(len(batches))]


def _fault(batch: Batch) -> str:
    numbers = batch.rows.get_column(ROW_NUMBER, default=None)
    problems = []
    for violation in batch.table.violations(batch.table.conform(batch.rows)):
        for position, value in violation.examples.items():
            row = position + 1 if numbers is None else numbers[position]
            problems.append(f"{batch.label}, row {row}: {violation.cause} ({value})")
        if more := violation.count - len(violation.examples):
            problems[-1] += f", and likewise in {more} more rows"
    return "\n".join(problems)


def _grouped(batches: Sequence[Batch]) -> dict[tuple[str, Table], dict[int, Batch]]:
    """By source and table, the batches by position, from the weakest claim to the strongest."""
    groups: dict[tuple[str, Table], dict[int, Batch]] = defaultdict(dict)
    for position, batch in sorted(enumerate(batches), key=lambda entry: entry[1].revision):
        groups[batch.source, batch.table][position] = batch
    return groups


def _stack(table: Table, group: Mapping[int, Batch]) -> pl.DataFrame:
    """All the rows in one frame: a query costs about the same for one day as for ten years."""
    frames = [batch.rows for batch in group.values()]
    sizes = pl.DataFrame({_POSITION: list(group), "size": [len(frame) for frame in frames]})
    positions = sizes.filter(pl.col("size") > 0).select(pl.col(_POSITION).repeat_by("size"))
    rows = table.conform(pl.concat(frames, how="diagonal_relaxed", rechunk=True))
    return rows.with_columns(positions.explode(_POSITION)[_POSITION])


def _suspects(table: Table, stack: pl.DataFrame) -> Iterator[int]:
    """The positions of the batches that break a rule, found by halving."""
    numbered = Column(_POSITION, "Position of the batch", pl.Int64())
    given = tuple(c for c in table.values if c.required or stack[c.name].count())
    if not replace(table, key=(numbered, *table.key), values=given).violations(stack, examples=0):
        return
    positions = stack[_POSITION].unique().sort()
    if len(positions) == 1:
        yield positions[0]
        return
    lower = pl.col(_POSITION) < positions[len(positions) // 2]
    yield from _suspects(table, stack.filter(lower))
    yield from _suspects(table, stack.filter(~lower))


def _merge(
    table: Table, stored: pl.DataFrame, group: Mapping[int, Batch]
) -> tuple[pl.DataFrame, dict[int, tuple[int, ...]]]:
    """The new table, and the counts of each batch by position."""
    offered = _stack(table, group)
    claims = pl.concat([stored.with_columns(pl.lit(_STORED, pl.Int64).alias(_POSITION)), offered])
    claims = claims.sort(table.key_names, maintain_order=True)
    claims = claims.with_columns(cell=pl.struct(table.key_names).rle_id())
    given = [name for name in table.value_names if offered[name].count()]
    if not given:
        return stored, {}
    counts = pl.concat(_counts(claims, name) for name in given).group_by(_POSITION).sum()
    latest = pl.col(table.value_names).last(ignore_nulls=True)
    merged = claims.group_by(table.key_names, maintain_order=True).agg(latest)
    merged = merged.filter(pl.any_horizontal(pl.col(table.value_names).is_not_null()))
    return merged, {position: tuple(numbers) for position, *numbers in counts.iter_rows()}


def _replace_whole(
    table: Table, stored: pl.DataFrame, group: Mapping[int, Batch]
) -> tuple[pl.DataFrame, dict[int, tuple[int, ...]]]:
    *losers, (winner, batch) = group.items()
    _, counts = _merge(table, stored, {winner: batch})
    for position, loser in losers:
        values = table.conform(loser.rows).select(table.value_names)
        counts[position] = (0, 0, 0, sum(values.count().row(0)))
    return table.conform(batch.rows).sort(table.key_names), counts


def _counts(claims: pl.DataFrame, name: str) -> pl.DataFrame:
    """One column's counts. The claims are sorted by key, then from the stored one upwards."""
    value, is_stored = pl.col(name), pl.col(_POSITION) == _STORED
    marked = claims.select(_POSITION, "cell", name).drop_nulls(name)
    marked = marked.with_columns(superseded=~is_stored & (value != value.last().over("cell")))
    before = pl.when(pl.col("cell") == pl.col("cell").shift()).then(value.shift())
    standing = marked.filter(~pl.col("superseded")).with_columns(
        added=before.is_null(), replaced=value != before, unchanged=value == before
    )
    outcomes = pl.concat([standing, marked.filter("superseded")], how="diagonal")
    return outcomes.group_by(_POSITION).agg(pl.col(_COUNTS).sum())
