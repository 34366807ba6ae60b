"""Helpers that several test modules share."""

from functools import cache
from pathlib import Path
from unittest import mock

import polars as pl
import pytest

from models.history import History
from warehouse.history_tables import HISTORY_TABLES
from warehouse.point_in_time.view import PointInTime

SHARED = Path(__file__).parents[2] / "shared"

# A folder of that name beside the checkout may be empty, or something else altogether.
needs_shared = pytest.mark.skipif(
    not (SHARED / "data" / "history").is_dir(),
    reason="the real data and reference values in ../shared are absent",
)


def record_clock(moment):
    """Meanwhile, forecasts are stored as if it were that moment."""
    return mock.patch("warehouse.results.record._now", return_value=moment)


def history_at(tables, origin):
    """What a model sees at `origin`, given frames by table name. Absent tables are empty."""
    wanted = [HISTORY_TABLES[name] for name in History.__dataclass_fields__ if name != "origin"]
    stored = [(table, table.conform(tables.get(table.name, table.empty()))) for table in wanted]
    return History(origin=origin, **PointInTime(stored).for_modelling(origin))


@cache
def real_tables():
    return {
        path.stem: pl.read_parquet(path)
        if path.suffix == ".parquet"
        else pl.read_csv(path, try_parse_dates=True, infer_schema_length=None)
        for path in (SHARED / "data" / "history").iterdir()
    }
