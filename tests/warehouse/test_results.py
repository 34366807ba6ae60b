from dataclasses import replace
from datetime import UTC, datetime

import polars as pl
import pytest

from warehouse.files import read_parquet, write_parquet
from warehouse.home import Home
from warehouse.results import partitions as results
from warehouse.results.partitions import (
    Stamp,
    partition_file,
    read_partition,
    read_stamp,
    write_partition,
)
from warehouse.schema import Column, Table
from warehouse.tables.month_ahead import FAILURES

TABLE = Table("runs", "", (Column("draw", "", pl.Int64()),), (Column("price_eur_mwh", ""),))
ROWS = pl.DataFrame({"draw": [0, 1], "price_eur_mwh": [-1.5, 60.0]})
JUNE = "2025-06"
STAMP = Stamp(JUNE, datetime(2025, 4, 30, 22, tzinfo=UTC), "abc", True, ["no θ"], {"steps": [3]})


@pytest.fixture
def home(tmp_path):
    return Home.open(tmp_path / "it's [my] home")


@pytest.mark.parametrize("part", [None, "007"])
@pytest.mark.parametrize("rows", [ROWS, ROWS.clear()])
def test_a_partition_comes_back_with_its_stamp(home, rows, part):
    write_partition(home, TABLE, rows, STAMP, part)
    assert read_partition(home, TABLE, JUNE, part).equals(rows)
    assert read_stamp(home, TABLE, JUNE, part) == STAMP
    stamps = read_parquet(partition_file(home, TABLE, JUNE, part)).drop(ROWS.columns)
    assert stamps.rows() == [(JUNE, STAMP.origin, "abc", True)] * len(rows)


def test_a_warning_that_nobody_could_act_on_is_no_longer_shown(home):
    old = "power_futures has no recent quote for the month, so the forecast goes without one."
    write_partition(home, TABLE, ROWS, replace(STAMP, warnings=[old, *STAMP.warnings]))
    assert read_stamp(home, TABLE, JUNE) == STAMP
    assert read_stamp(home, TABLE, JUNE, verbatim=True).warnings == [old, "no θ"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: path.unlink(),
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[:200]),
        lambda path: write_parquet(ROWS, path),
        lambda path: write_parquet(ROWS, path, {"mibelcast": "{"}),
        lambda path: write_parquet(ROWS, path, {"mibelcast": '{"origin": "2025-05-01"}'}),
    ],
    ids=["absent", "empty", "truncated", "unstamped", "garbled stamp", "incomplete stamp"],
)
def test_an_unusable_partition_has_no_stamp(home, spoil):
    write_partition(home, TABLE, ROWS, STAMP)
    spoil(partition_file(home, TABLE, JUNE))
    assert read_stamp(home, TABLE, JUNE) is None


def test_months_are_listed_in_order_without_the_placeholder_or_half_written_files(home):
    assert results.stored_months(home, TABLE) == []
    for month in (JUNE, "2024-12"):
        write_partition(home, TABLE, ROWS, replace(STAMP, month=month))
    for name in ("empty.parquet", ".2025-07.parquet.1f.tmp"):
        (home.results / TABLE.name / name).touch()
    assert results.stored_months(home, TABLE) == ["2024-12", JUNE]


def test_parts_are_listed_and_removed_singly(home):
    for draw in (2, 0, 1):
        write_partition(home, TABLE, ROWS.head(1).with_columns(draw=draw), STAMP, f"00{draw}")
    for _ in range(2):
        results.remove_partition(home, TABLE, JUNE, "001")
    assert results.stored_parts(home, TABLE, JUNE) == ["000", "002"]
    assert results.stored_months(home, TABLE) == [JUNE]


def test_failures_are_cleared_by_part_or_by_asset(home):
    def left():
        parts = results.stored_parts(home, FAILURES, JUNE)
        return [read_partition(home, FAILURES, JUNE, part).row(0) for part in parts]

    for asset, part in (("runs", "1"), ("runs", "12"), ("runs_check", "")):
        results.record_failure(home, asset, part, STAMP, "stalled")
    results.clear_failures(home, "runs", "2025-07")
    results.clear_failures(home, "runs", JUNE, "1")
    assert left() == [("runs", "12", "stalled"), ("runs_check", "", "stalled")]
    results.clear_failures(home, "runs", JUNE)
    assert left() == [("runs_check", "", "stalled")]
