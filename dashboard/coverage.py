"""How complete and how recent each series of the history is, and who supplied it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import polars as pl

from dashboard.blocks import Age
from dashboard.clock import local
from warehouse.files import read_parquet
from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.home import Home
from warehouse.provenance.attribution import provenance, provenance_file
from warehouse.schema import INSTANT, Column, Table


class _Cadence(NamedTuple):
    step: str
    due_days: int  # Its period, its publisher's delay and a long weekend.


_WEEKDAYS = _Cadence("1d", 5)
_CADENCES = {
    "hourly": _Cadence("1h", 3),
    "quarter_hourly": _Cadence("15m", 3),
    "weekly": _Cadence("1w", 21),
    "monthly": _Cadence("1mo", 75),
    "capacity": _Cadence("1y", 550),
}


class Supply(NamedTuple):
    """The values of a series that were taken from one source."""

    source: str
    values: int
    first: date
    last: date


@dataclass(frozen=True)
class Series:
    """A column of the history.

    Attributes:
        complete: The share of the periods from its first value to its last that have one.
        shares: The same for each whole month, or each year if that is the series' step.
    """

    table: Table
    column: Column
    supplies: Sequence[Supply]
    complete: float
    shares: Mapping[date, float]

    @property
    def first(self) -> date:
        return min(supply.first for supply in self.supplies)

    @property
    def last(self) -> date:
        return max(supply.last for supply in self.supplies)

    @property
    def age(self) -> Age:
        return Age(self.last, _cadence(self.table).due_days)

    def share_in(self, month: date) -> float:
        yearly = _cadence(self.table).step == "1y"
        return self.shares.get(month.replace(month=1) if yearly else month, 0)


def series_of(home: Home, table: Table) -> Iterator[Series]:
    """Those that have any value."""
    path = provenance_file(home, table)
    sources = read_parquet(path) if path.exists() else provenance(home, table)
    if sources.is_empty():
        return
    key = table.key[0]
    when = local() if key.dtype == INSTANT else pl.col(key.name)
    sources = sources.with_columns(when=when, day=when.dt.date())
    periods = _periods(table, sources)
    for column in table.values:
        if column.name not in sources.columns or not sources[column.name].count():
            continue
        given = sources.select("when", "day", source=column.name).drop_nulls()
        day = pl.col("day")
        supplies = given.group_by("source").agg(pl.len(), first=day.min(), last=day.max())
        step = _cadence(table).step
        held = given["when"].dt.truncate(step) if step == "1y" else given["when"]
        marked = periods.with_columns(held=pl.col("when").is_in(held.implode()))
        within = marked.filter(pl.col("when").is_between(held.min(), held.max()))
        yield Series(
            table,
            column,
            [Supply(*row) for row in supplies.sort("source").rows()],
            within.select(pl.mean("held").fill_null(1)).item(),
            dict(marked.group_by("month").agg(pl.mean("held")).rows()),
        )


def _cadence(table: Table) -> _Cadence:
    return _CADENCES.get(table.name, _WEEKDAYS)


def _periods(table: Table, sources: pl.DataFrame) -> pl.DataFrame:
    """Every period that could have a value, in the whole years that the table touches."""
    cadence, day = _cadence(table), pl.col("day")
    start, end = day.min().dt.truncate("1y"), day.max().dt.truncate("1y").dt.offset_by("1y")
    if table.key[0].dtype == INSTANT:
        when = pl.datetime_range(
            start, end, cadence.step, closed="left", time_zone=MARKET_TIME_ZONE
        )
    else:
        when = pl.date_range(start.dt.truncate(cadence.step), end, cadence.step, closed="left")
    periods = sources.select(when=when)
    if cadence is _WEEKDAYS:
        periods = periods.filter(pl.col("when").dt.weekday() <= 5)
    return periods.with_columns(month=pl.col("when").dt.date().dt.month_start())
