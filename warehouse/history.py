"""The history tables that everything reads: the sources merged by precedence."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from warehouse.files import read_parquet, write_parquet
from warehouse.history_tables import CAPACITY, DAILY, FLEET, HOURLY, QUARTER_HOURLY
from warehouse.home import Home
from warehouse.merging.builtin_fleet import builtin_fleet
from warehouse.merging.components import (
    COMPONENTS_OF,
    HOURLY_COMPONENTS,
    capacity_totals,
    gas_in_euros,
    hourly_forecasts,
    hourly_totals,
)
from warehouse.merging.definitions import REDEFINITIONS
from warehouse.observations import read_source, source_file
from warehouse.schema import Table

# Where sources overlap, the first that has a value wins. Any other source comes after these.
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
    "open_meteo",
    "investing",  # Its files name neither instrument nor unit.
    "simulated",
)


def ranked(sources: Iterable[str]) -> list[str]:
    """In order of precedence."""
    return sorted(sources, key=lambda source: ((*PRECEDENCE, source).index(source), source))


def history_file(home: Home, table: Table) -> Path:
    return home.history / f"{table.name}.parquet"


def read_history(home: Home, table: Table) -> pl.DataFrame:
    path = history_file(home, table)
    return table.conform(read_parquet(path)) if path.exists() else table.empty()


def write_history(home: Home, table: Table, rows: pl.DataFrame) -> None:
    write_parquet(rows, history_file(home, table))


def lags_behind_sources(home: Home) -> bool:
    """Whether data was stored after the last merge, as an interrupted pull leaves it."""
    stored = [path.stat().st_mtime_ns for path in home.sources.glob("*/*.parquet")]
    merged = [path.stat().st_mtime_ns for path in home.history.glob("*.parquet")]
    return max(stored, default=0) > min(merged, default=0)


def merge_sources(home: Home, table: Table) -> pl.DataFrame:
    """The table as its sources give it now."""
    frames = list(offers(home, table).values())
    if table is FLEET:
        return frames[0] if frames else builtin_fleet()
    return first_values(table, frames)


def offers(home: Home, table: Table) -> dict[str, pl.DataFrame]:
    """What each source says in the table's own columns and units, in order of precedence."""
    return {
        source: first_values(table, frames)
        for source in ranked(folder.name for folder in home.sources.glob("*"))
        if (frames := _offered(home, source, table))
    }


def first_values(table: Table, frames: list[pl.DataFrame]) -> pl.DataFrame:
    """For each key and column, the value of the first frame that has one."""
    if len(frames) == 1:
        return frames[0].sort(table.key_names)
    return (
        pl.concat(frames or [table.empty()])
        .group_by(table.key_names)
        .agg(pl.all().first(ignore_nulls=True))
        .sort(table.key_names)
    )


def _offered(home: Home, source: str, table: Table) -> list[pl.DataFrame]:
    frames = as_published(home, source, table)
    if table is HOURLY and source in ("entsoe", "energy_charts"):
        # ENTSO-E has published a load of 0 for hours that it had no reading of.
        known = pl.col("^demand_.*$").replace(0, None)
        frames = [_with_values(table, rows.with_columns(known)) for rows in frames]
    if table is HOURLY and source in REDEFINITIONS:
        frames = [REDEFINITIONS[source].withheld_from(rows) for rows in frames]
    if table is HOURLY and source_file(home, source, HOURLY_COMPONENTS).exists():
        forecasts = hourly_forecasts(read_source(home, source, HOURLY_COMPONENTS))
        frames.append(table.conform(_with_values(table, forecasts)))
    return frames


def as_published(home: Home, source: str, table: Table) -> list[pl.DataFrame]:
    """A source's values in the table's columns, whichever definition they follow."""
    frames = []
    if table is HOURLY and source_file(home, source, QUARTER_HOURLY).exists():
        frames.append(_hourly_means(read_source(home, source, QUARTER_HOURLY)))
    if source_file(home, source, table).exists():
        frames.append(read_source(home, source, table))
    if table in COMPONENTS_OF and source_file(home, source, COMPONENTS_OF[table]).exists():
        frames.append(table.conform(_from_components(home, source, table)))
    return frames


def _from_components(home: Home, source: str, table: Table) -> pl.DataFrame:
    components = read_source(home, source, COMPONENTS_OF[table])
    if table is HOURLY:
        rows = hourly_totals(components, read_source(home, source, HOURLY))
    elif table is CAPACITY:
        rows = capacity_totals(components)
    else:
        rows = gas_in_euros(components, merge_sources(home, DAILY))
    return _with_values(table, rows)


def _with_values(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(pl.any_horizontal(pl.exclude(table.key_names).is_not_null()))


def _hourly_means(quarters: pl.DataFrame) -> pl.DataFrame:
    prices = pl.col(QUARTER_HOURLY.value_names)
    hours = quarters.group_by(pl.col("time").dt.truncate("1h"))
    return HOURLY.conform(hours.agg(pl.when(prices.count() == 4).then(prices.mean())))
