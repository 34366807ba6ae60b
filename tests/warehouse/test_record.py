from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assets.forecast_graph import RESULT_TABLES
from tests.support import record_clock
from warehouse.home import Home
from warehouse.results.partitions import Stamp, read_partition, stored_parts, write_partition
from warehouse.results.record import issued_version, keep_versions, stored_version
from warehouse.schema import Column, Table
from warehouse.sql.query import query_as_csv
from warehouse.tables.month_ahead import MONTH_PRICES
from warehouse.tables.short_term import FORECASTS
from warehouse.tables.versions import VERSIONS

JUNE = "2025-06"
# Midnight in Madrid.
DELIVERY = datetime(2025, 5, 31, 22, tzinfo=UTC)
STAMP = Stamp(JUNE, DELIVERY - timedelta(days=31), "abc", False)
SECOND = timedelta(seconds=1)


def publish(home, table, price, moment, part=None, **key):
    rows = table.conform(pl.DataFrame({"product": ["base"], "mean": [price], **key}))
    with record_clock(moment):
        stamp = keep_versions(home, [(table, rows)], STAMP, part)
    write_partition(home, table, rows, stamp, part)


def ask(home, query, tables=RESULT_TABLES):
    return pl.read_csv("".join(query_as_csv(home, lambda: tables, query)).encode()).rows()


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.dictionaries(st.integers(-4, 3), st.sampled_from([40.0, 50.0, 60.0]), min_size=1))
def test_the_issued_forecast_is_the_last_word_before_delivery(tmp_path_factory, prices):
    home, timeline = Home.open(tmp_path_factory.mktemp("record")), sorted(prices.items())
    for second, price in timeline:
        publish(home, MONTH_PRICES, price, DELIVERY + second * SECOND)
    early = [price for second, price in timeline if second < 0]
    issued = issued_version(home, MONTH_PRICES, JUNE)
    assert (issued.rows()["mean"].to_list() if issued else []) == early[-1:]

    # Only other numbers are a new publication.
    changes = [
        now
        for now, then in zip(timeline, [None, *timeline], strict=False)
        if not then or then[1] != now[1]
    ]
    assert len(stored_parts(home, VERSIONS[MONTH_PRICES], JUNE)) == len(changes)
    assert stored_version(home, MONTH_PRICES, JUNE).issued == (changes[-1][0] < 0)


def test_the_views_keep_every_issued_version_of_each_day_and_no_backtest(tmp_path):
    home = Home.open(tmp_path)
    for price, hours in ((1.0, -9), (2.0, -1), (3.0, 0)):
        publish(home, MONTH_PRICES, price, DELIVERY + timedelta(hours=hours))
        for day in (1, 2):
            start, first_day = DELIVERY + timedelta(days=day - 1), date(2025, 6, day)
            key = {"horizon": "day", "model": "published", "first_day": first_day, "time": start}
            moment = DELIVERY + timedelta(hours=hours)
            publish(home, FORECASTS, price, moment, f"day-published-{first_day}", **key)
    assert ask(home, "SELECT mean FROM month_prices_issued") == [(2,)]
    by_day = "SELECT day(first_day), mean FROM short_term_forecasts_{} ORDER BY ALL"
    assert ask(home, by_day.format("issued")) == [(1, 2), (2, 3)]
    assert ask(home, by_day.format("versions")) == [(1, 1), (1, 2), (2, 1), (2, 2), (2, 3)]
    assert stored_version(home, FORECASTS, JUNE, "day-published-2025-06-01").label == (
        "a backtest, made on 2025-06-01 00:00 Madrid time"
    )


@pytest.mark.parametrize("dtype", [pl.Float64(), pl.List(pl.Int16())])
def test_an_added_column_leaves_old_files_readable(tmp_path, dtype):
    home, first = Home.open(tmp_path), Table("runs", "Runs.", (Column("draw", "", pl.Int16()),), ())
    second = replace(first, values=(Column("added", "New", dtype),))
    tables = [table for table in RESULT_TABLES if table.name != first.name]
    write_partition(home, first, first.conform(pl.DataFrame({"draw": [0]})), STAMP)
    assert ask(home, "SELECT draw FROM runs", [*tables, first]) == [(0,)]

    later = pl.DataFrame({"draw": [1], "added": [[7] if dtype.is_nested() else 7]})
    write_partition(home, second, second.conform(later), replace(STAMP, month="2025-07"))
    assert read_partition(home, second, JUNE).equals(second.conform(pl.DataFrame({"draw": [0]})))
    query = "SELECT draw, added IS NULL FROM runs ORDER BY draw"
    assert ask(home, query, [*tables, second]) == [(0, True), (1, False)]
