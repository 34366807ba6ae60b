"""Hourly series as (day, 24) matrices in clock time, and back to the periods that really occur."""

from datetime import date, datetime, timedelta

import numpy as np
import polars as pl

from models.calendar import day_types, hour_of_day, local, start_of
from models.history import History
from solvers.arrays import Floats, Integers

HOURS = 24
PRICE = "price_es_eur_mwh"
_CHANGING_HOUR = 2


def rows_between(rows: pl.DataFrame, start: datetime, end: datetime) -> pl.DataFrame:
    """Those from `start` up to, but without, `end`, of rows that are sorted by time."""
    first, last = (rows["time"].search_sorted(moment) for moment in (start, end))
    return rows.slice(first, last - first)


def cells_of(times: pl.Series, first_day: date) -> tuple[Integers, Integers]:
    """Each time's row, counted from `first_day`, and its column."""
    days = (local(times).dt.date() - first_day).dt.total_days()
    return days.to_numpy().astype(np.int64), hour_of_day(times)


def grids(hourly: pl.DataFrame, columns: list[str], end: date, days: int) -> list[Floats]:
    """For each column, the `days` days before `end`, oldest first, with NaN where it is unknown.

    The hour that autumn repeats is the mean of the two, and the hour that spring skips is the
    mean of its neighbours.
    """
    first_day = end - timedelta(days=days)
    inside = rows_between(hourly, start_of(first_day), start_of(end))
    rows, hours = cells_of(inside["time"], first_day)
    cells = rows * HOURS + hours
    count = np.bincount(cells, minlength=days * HOURS).reshape(days, HOURS)
    skipped = count[:, _CHANGING_HOUR] == 0

    def grid(column: str) -> Floats:
        total = np.bincount(cells, inside[column].to_numpy(), days * HOURS).reshape(days, HOURS)
        values = np.where(count > 0, total / count.clip(1), np.nan)
        neighbours = values[skipped][:, [_CHANGING_HOUR - 1, _CHANGING_HOUR + 1]]
        values[skipped, _CHANGING_HOUR] = neighbours.mean(axis=1)
        return values

    return [grid(column) for column in columns]


def day_grid(history: History, column: str, end: date, days: int) -> Floats:
    """One column of the hourly table, as `grids` gives it."""
    return grids(history.hourly, [column], end, days)[0]


def to_periods(grid: Floats, first_day: date, periods: pl.Series) -> Floats:
    """The value at each period of a (day, 24, ...) grid whose first row is `first_day`."""
    return grid[cells_of(periods, first_day)]


def fill_holes(grid: Floats) -> Floats:
    """Each NaN takes the same hour of the last day that has it, or else of the first."""
    known = ~np.isnan(grid)
    last_known = np.maximum.accumulate(np.where(known, np.arange(len(grid))[:, None], -1))
    source = np.where(last_known < 0, known.argmax(axis=0), last_known)
    return np.take_along_axis(grid, source, axis=0)


def calendar_of(end: date, days: int) -> tuple[Integers, Integers]:
    """The weekday (0 is Monday) and the `DayType` of each of the `days` days before `end`."""
    first = start_of(end - timedelta(days=days)) + timedelta(hours=12)
    noons = pl.datetime_range(first, first + timedelta(days=days - 1), "24h", eager=True)
    return (end.weekday() - days + np.arange(days)) % 7, day_types(noons)
