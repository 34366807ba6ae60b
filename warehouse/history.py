"""The history tables that everything reads: the sources merged by precedence."""

from pathlib import Path

import polars as pl

from warehouse.builtin_fleet import builtin_fleet
from warehouse.files import read_parquet, write_parquet
from warehouse.history_tables import FLEET, HOURLY, QUARTER_HOURLY
from warehouse.home import Home
from warehouse.observations import read_source, source_file
from warehouse.schema import Table

# Where sources overlap, the first that has a value wins.
PRECEDENCE = (
    "table",  # The user's own tables, so that a value can always be corrected.
    "omie",  # The market operator sets the prices that the others repeat.
    "esios",  # The system operator measures what the next two republish.
    "entsoe",
    "energy_charts",  # A copy of ENTSO-E.
    "redata",  # After those two, so that demand comes with generation of the same definition.
    "mibgas",
    "eex",  # A cleared auction, where SENDECO2 does not say what it quotes.
    "sendeco2",
    "ecb",
    "world_bank",
    "investing",  # Its files name neither instrument nor unit.
    "simulated",
)


def history_file(home: Home, table: Table) -> Path:
    return home.history / f"{table.name}.parquet"


def read_history(home: Home, table: Table) -> pl.DataFrame:
    path = history_file(home, table)
    return table.conform(read_parquet(path)) if path.exists() else table.empty()


def write_history(home: Home, table: Table, rows: pl.DataFrame) -> None:
    write_parquet(rows, history_file(home, table))


def merge_sources(home: Home, table: Table) -> pl.DataFrame:
    """The table as its sources give it now."""
    frames = [frame for source in PRECEDENCE for frame in _offered(home, source, table)]
    if table is FLEET:
        return frames[0] if frames else builtin_fleet()
    return (
        pl.concat([table.empty(), *frames])
        .group_by(table.key_names)
        .agg(pl.all().drop_nulls().first())
        .sort(table.key_names)
    )


def _offered(home: Home, source: str, table: Table) -> list[pl.DataFrame]:
    frames = []
    if table is HOURLY and source_file(home, source, QUARTER_HOURLY).exists():
        frames.append(_hourly_means(read_source(home, source, QUARTER_HOURLY)))
    if source_file(home, source, table).exists():
        frames.append(read_source(home, source, table))
    return frames


def _hourly_means(quarters: pl.DataFrame) -> pl.DataFrame:
    prices = pl.col(QUARTER_HOURLY.value_names)
    hours = quarters.group_by(pl.col("time").dt.truncate("1h"))
    return HOURLY.conform(hours.agg(pl.when(prices.count() == 4).then(prices.mean())))
