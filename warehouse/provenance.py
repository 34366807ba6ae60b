"""Which source each value of the history came from."""

from pathlib import Path

import polars as pl

from warehouse.files import write_parquet
from warehouse.history import offers
from warehouse.home import Home
from warehouse.schema import Table


def provenance_file(home: Home, table: Table) -> Path:
    return home.history / "provenance" / f"{table.name}.parquet"


def provenance(home: Home, table: Table) -> pl.DataFrame:
    """The history table with each value replaced by the name of its source."""

    def signed(source: str, rows: pl.DataFrame) -> pl.DataFrame:
        signature = pl.when(pl.col(table.value_names).is_not_null()).then(pl.lit(source))
        return rows.select(*table.key_names, signature.name.keep())

    frames = [signed(source, rows) for source, rows in offers(home, table).items()]
    return (
        pl.concat([signed("", table.empty()), *frames])
        .group_by(table.key_names)
        .agg(pl.all().first(ignore_nulls=True))
        .sort(table.key_names)
    )


def write_provenance(home: Home, table: Table) -> None:
    write_parquet(provenance(home, table), provenance_file(home, table))
