"""The history as it stood at an origin. Models get nothing else, so none can look ahead."""

from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from warehouse.history_tables import FLEET, HOURLY, MARKET_TIME_ZONE
from warehouse.schema import Table

LONGEST_FILLED_GAP_HOURS = 6


def known_at_macro(table: Table) -> str:
    """SQL that defines `<table>_known_at(origin)` over the view `<table>`."""
    if table.name == FLEET.name:
        year = f"year(timezone('{MARKET_TIME_ZONE}', origin))"
        query = (
            f"SELECT * REPLACE (CASE WHEN closure_year <= {year} THEN closure_year END"
            f" AS closure_year) FROM fleet WHERE coalesce(start_year, 0) <= {year}"
        )
    else:
        values = [f"CASE WHEN {c.known} THEN {c.name} END AS {c.name}" for c in table.values]
        masked = f"SELECT {', '.join(table.key_names + values)} FROM {table.name}"
        # A row with no known value must go too: its key alone would reveal later data.
        query = f"FROM ({masked}) WHERE coalesce({', '.join(table.value_names)}) IS NOT NULL"
    return f"CREATE MACRO {table.name}_known_at(origin) AS TABLE {query}"


class PointInTime:
    """Cuts views out of stored tables, with the same SQL that analysts get."""

    def __init__(self, stored: Iterable[tuple[Table, pl.DataFrame]]) -> None:
        import duckdb  # Late, since a command that finds its digests cached cuts no view.

        self._tables = []
        self._connection = duckdb.connect(config={"threads": 1})
        self._connection.execute("SET TimeZone = 'UTC'")
        for table, rows in stored:
            self._tables.append(table)
            self._connection.register(table.name, rows.sort(table.key_names).to_arrow())
            self._connection.execute(known_at_macro(table))

    def known_at(self, origin: datetime) -> dict[str, pl.DataFrame]:
        """By name, what each table held at `origin`, sorted by key."""
        instant = f"TIMESTAMPTZ '{origin.isoformat()}'"
        return {
            table.name: self._connection.sql(f"FROM {table.name}_known_at({instant})").pl()
            for table in self._tables
        }

    def for_modelling(self, origin: datetime) -> dict[str, pl.DataFrame]:
        return with_every_hour(self.known_at(origin), origin)


def with_every_hour(known: dict[str, pl.DataFrame], origin: datetime) -> dict[str, pl.DataFrame]:
    """Gaps are filled after the cut, never across it."""
    return known | {HOURLY.name: hourly_grid(known[HOURLY.name], origin)}


def hourly_grid(rows: pl.DataFrame, origin: datetime) -> pl.DataFrame:
    if rows.is_empty():
        return rows
    madrid = ZoneInfo(MARKET_TIME_ZONE)
    tomorrow = origin.astimezone(madrid).date() + timedelta(days=1)
    last_hour = datetime.combine(tomorrow, time(), madrid).astimezone(UTC) - timedelta(hours=1)
    first, last = rows["time"][0], max(rows["time"][-1], last_hour)
    grid = pl.datetime_range(first.astimezone(UTC), last.astimezone(UTC), "1h", eager=True)
    hours = grid.alias("time").to_frame()
    return fill_short_gaps(hours.join(rows, on="time", how="left", maintain_order="left"))


def fill_short_gaps(hours: pl.DataFrame) -> pl.DataFrame:
    """Bridges gaps of up to six hours with a straight line. Longer gaps and the ends stay null."""
    return hours.with_columns(_filled(column) for column in hours if column.has_nulls())


def _filled(column: pl.Series) -> pl.Series:
    missing = column.is_null().to_numpy()
    edges = np.flatnonzero(missing[1:] != missing[:-1])[int(missing[0]) :] + 1
    gaps = zip(edges[::2], edges[1::2], strict=False)  # A gap at the end has no second edge.
    short = [row for a, b in gaps if b - a <= LONGEST_FILLED_GAP_HOURS for row in range(a, b)]
    return column.clone().scatter(short, column.interpolate().gather(short)) if short else column
