import io
from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest

from warehouse.files import as_parquet
from warehouse.home import Home
from warehouse.results.packing import packed
from warehouse.results.partitions import Stamp, read_partition, read_stamp, write_partition
from warehouse.schema import Column, Table
from warehouse.sql.query import query_as_frame

JUNE = "2025-06"
STAMP = Stamp(JUNE, datetime(2025, 4, 30, 22, tzinfo=UTC), "abc", False, ["θ"], {})
TABLE = Table(
    "walks",
    "",
    (Column("step", "", pl.Int64()),),
    (
        Column("price_eur_mwh", "", decimals=3),
        Column("wind_mw", "", pl.Float32(), decimals=0),
        Column("mean", ""),
        Column("model", "", pl.String()),
    ),
)


def walks(seed, scale=1.0):
    values = scale * np.random.default_rng(seed).normal(size=(3, 2_000)).cumsum(axis=1)
    rows = {"price_eur_mwh": values[0], "wind_mw": 100 * values[1], "mean": values[2]}
    return TABLE.conform(pl.DataFrame({"step": range(2_000), **rows, "model": "a"}))


@pytest.mark.parametrize("rounded", [True, False])
@pytest.mark.parametrize(("seed", "scale"), [(0, 1), (1, 1e3), (2, 1e17)])
def test_every_number_comes_back_exactly_in_python_and_in_sql(tmp_path, seed, scale, rounded):
    home, rows = Home.open(tmp_path), walks(seed, scale)
    rows = TABLE.rounded(rows) if rounded else rows
    write_partition(home, TABLE, rows, STAMP)
    in_sql = query_as_frame(home, lambda: [TABLE], "FROM walks").select(rows.columns)
    for found in (read_partition(home, TABLE, JUNE), in_sql):
        assert (found.schema, found.equals(rows)) == (rows.schema, True)
    assert read_stamp(home, TABLE, JUNE) == STAMP


def test_rounded_numbers_take_under_half_the_space():
    rows = walks(0).drop("mean")
    content = packed(TABLE.rounded(rows), TABLE.decimals, {})
    assert len(content) < len(as_parquet(rows)) / 2
    assert pl.read_parquet(io.BytesIO(content))["price_eur_mwh"].dtype == pl.Decimal(18, 3)
