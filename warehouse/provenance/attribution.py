"""Which source each value of the history came from, and the components behind the derived ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from warehouse.files import write_parquet
from warehouse.history import first_values, history_file, merge_sources, offers, write_history
from warehouse.history_tables import FLEET, HISTORY_TABLES, WEATHER_TABLES
from warehouse.home import Home
from warehouse.merging.components import COMPONENTS_OF
from warehouse.schema import INSTANT, Column, Table, View

# The fleet has one source as a whole, and so has the weather of a location.
SERIES_TABLES = tuple(t for t in HISTORY_TABLES.values() if t not in (FLEET, *WEATHER_TABLES))


def provenance_file(home: Home, table: Table) -> Path:
    return home.history / "provenance" / f"{table.name}.parquet"


def provenance(home: Home, table: Table) -> pl.DataFrame:
    """The history table with each value replaced by the name of its source."""

    def signed(source: str, rows: pl.DataFrame) -> pl.DataFrame:
        signature = pl.when(pl.col(table.value_names).is_not_null()).then(pl.lit(source))
        return rows.select(*table.key_names, signature.name.keep())

    frames = [signed(source, rows) for source, rows in offers(home, table).items()]
    return first_values(table, frames or [signed("", table.empty())])


def write_provenance(home: Home, table: Table) -> None:
    """Writes what goes with a history table. The caller holds the history's lock."""
    if table in SERIES_TABLES:
        write_parquet(provenance(home, table), provenance_file(home, table))
    if components := COMPONENTS_OF.get(table):
        write_history(home, components, merge_sources(home, components))


def ensure_provenance(home: Home) -> None:
    """Gives each view a file, which it needs even to be defined."""
    with home.lock("history"):
        for table in SERIES_TABLES:
            components = (
                [history_file(home, COMPONENTS_OF[table])] if table in COMPONENTS_OF else []
            )
            if not all(path.exists() for path in (provenance_file(home, table), *components)):
                write_provenance(home, table)


def provenance_view(home: Home, scan: Callable[[Path, Sequence[Column]], str]) -> View:
    """`scan` gives the SQL that reads those columns of a file."""

    def values_of(table: Table) -> str:
        keys, series = ", ".join(table.key_names), ", ".join(table.value_names)
        first, *others = table.key
        when = f"{first.name} AS {'time' if first.dtype == INSTANT else 'date'}"
        shown = ", ".join([when, *(column.name for column in others)])
        sources = [*table.key, *(replace(c, dtype=pl.String()) for c in table.values)]
        return (
            f"SELECT '{table.name}' AS table_name, series, source, value, {shown}"
            f" FROM (UNPIVOT {table.name} ON {series} INTO NAME series VALUE value)"
            f" JOIN (UNPIVOT (FROM {scan(provenance_file(home, table), sources)}) ON {series}"
            f" INTO NAME series VALUE source) USING ({keys}, series)"
        )

    return View(
        "provenance",
        "One row for each value of the history, with its source.",
        " UNION ALL BY NAME ".join(map(values_of, SERIES_TABLES)),
        {
            "table_name": "The history table",
            "series": "Its column, whose name ends in the value's unit",
            "source": "Whose value it is; `table` stands for your own files",
            "value": "As the history has it",
            "time": "Start of the period, UTC, in tables by the hour or quarter-hour",
            "date": "In the other tables the day, the period's first day or the day of the quote",
            "delivery_start": "A future's first day of delivery",
            "delivery_end": "A future's last day of delivery",
        },
    )
