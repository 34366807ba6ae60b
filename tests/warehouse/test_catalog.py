import subprocess
import sys
from dataclasses import replace

import duckdb
import pytest

from assets.forecast_graph import RESULT_TABLES
from tests.warehouse.homes import RESULTS, after, filled_home, store_forecast
from warehouse.errors import WarehouseError
from warehouse.history import history_file
from warehouse.history_tables import HISTORY_TABLES, HOURLY
from warehouse.home import Home
from warehouse.results.partitions import partition_file
from warehouse.schema import Column, Table
from warehouse.sql.catalog import publish_catalog
from warehouse.sql.query import query_as_csv
from warehouse.tables.month_ahead import COMBINED_DENSITY

TOTALS = "SELECT (SELECT count(*) FROM prices) AS prices, (SELECT sum(mean) FROM forecasts) AS sum"


def ask(home, query):
    with duckdb.connect(home.database_file, read_only=True) as connection:
        return connection.sql(query).fetchall()


def published(root):
    home = filled_home(root)
    publish_catalog(home, RESULTS)
    return home


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return published(tmp_path_factory.mktemp("home"))


def test_prices_has_each_period_once_at_the_finest_resolution_of_its_zone(home):
    assert [row[:2] for row in ask(home, "DESCRIBE prices")] == [
        ("time", "TIMESTAMP WITH TIME ZONE"),
        ("zone", "VARCHAR"),
        ("minutes", "INTEGER"),
        ("price_eur_mwh", "DOUBLE"),
    ]
    before, *quarters = after(-60, 0, 15, 30, 45)
    assert ask(home, "FROM prices ORDER BY zone, time") == [
        (before, "ES", 60, -1),
        *((time, "ES", 15, price) for time, price in zip(quarters, (10, 20, 30, 40), strict=True)),
        (quarters[0], "FR", 60, 70),
    ]


def test_every_view_and_column_is_documented_with_its_unit(tmp_path):
    home = Home.open(tmp_path)
    publish_catalog(home, RESULT_TABLES)
    views = dict(ask(home, "SELECT view_name, comment FROM duckdb_views() WHERE NOT internal"))
    assert {*HISTORY_TABLES, *(table.name for table in RESULT_TABLES), "prices"} <= set(views)
    assert all(views.values())
    columns = "SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal"
    assert ask(home, f"{columns} AND comment IS NULL") == []
    query = "SELECT comment FROM duckdb_columns() WHERE table_name = 'weekly'"
    assert ("Mean stored energy, Spain (GWh)",) in ask(home, query)


def test_publishing_again_mends_a_damaged_placeholder(home):
    publish_catalog(home, RESULTS)
    (home.results / RESULTS[0].name / "empty.parquet").write_bytes(b"")
    publish_catalog(home, RESULTS)
    with duckdb.connect(home.database_file, read_only=True) as connection:
        assert connection.sql(f"FROM {RESULTS[0].name} LIMIT 0").fetchall() == []


def test_analysts_get_the_point_in_time_view(home):
    query = "SELECT price_es_eur_mwh FROM hourly_known_at(TIMESTAMPTZ '2025-09-30 {}+02')"
    assert ask(home, query.format("13:59:59")) == [(-1,)]
    assert ask(home, query.format("14:00:00")) == [(-1,), (25,)]


def test_a_new_home_has_empty_views_and_the_built_in_fleet(tmp_path):
    home = Home.open(tmp_path)
    publish_catalog(home, RESULTS)
    assert ask(home, TOTALS) == [(0, None)]
    assert ask(home, "SELECT DISTINCT zone FROM fleet ORDER BY zone") == [("ES",), ("PT",)]


def test_an_unchanged_catalog_is_left_alone_and_a_deleted_one_is_made_again(home):
    inode = home.database_file.stat().st_ino
    publish_catalog(home, RESULTS)
    assert home.database_file.stat().st_ino == inode
    home.database_file.unlink()
    publish_catalog(home, RESULTS)
    assert ask(home, TOTALS) == [(6, 55)]


def test_a_home_works_after_moving_to_a_path_with_quotes_spaces_and_brackets(tmp_path):
    old = published(tmp_path / "old")
    home = Home.open(old.root.rename(tmp_path / 'l\'año "a=1" [ab] *?; {x}'))
    publish_catalog(home, RESULTS)
    assert ask(home, TOTALS) == [(6, 55)]
    assert "".join(query_as_csv(home, lambda: RESULTS, TOTALS)) == "prices,sum\n6,55.0\n"


def test_an_analyst_who_holds_the_file_open_blocks_nobody_and_sees_new_results(tmp_path):
    home = published(tmp_path)
    analyst = (
        "import duckdb, sys; connection = duckdb.connect(sys.argv[1]); print('open', flush=True);"
        "print(connection.sql(input()).fetchall())"
    )
    command = [sys.executable, "-c", analyst, home.database_file]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        assert run.stdout.readline() == "open\n"
        with pytest.raises(duckdb.IOException, match="lock"):
            ask(home, TOTALS)
        store_forecast(home, "2025-11", 45)
        assert "".join(query_as_csv(home, lambda: RESULTS, TOTALS)) == "prices,sum\n6,100.0\n"
        publish_catalog(home, RESULTS[::-1])
        assert ask(home, TOTALS) == [(6, 100)]
        assert run.communicate(TOTALS)[0] == "[(6, 100.0)]\n"


def test_a_damaged_partition_does_not_stop_the_run_that_would_replace_it(tmp_path):
    home = filled_home(tmp_path)
    partition_file(home, COMBINED_DENSITY, "2025-10").write_bytes(b"half")
    publish_catalog(home, RESULTS)
    assert ask(home, "SELECT count(*) FROM prices") == [(6,)]
    store_forecast(home, "2025-10", 50)
    assert ask(home, TOTALS) == [(6, 50)]


def test_a_damaged_history_file_is_named_with_the_remedy(tmp_path):
    home = filled_home(tmp_path)
    history_file(home, HOURLY).write_bytes(b"half")
    with pytest.raises(WarehouseError, match=r"(?s)hourly\.parquet.*Delete it"):
        publish_catalog(home, RESULTS)


def test_a_view_follows_its_table_when_that_gains_a_column(tmp_path):
    home = Home.open(tmp_path)
    narrow = Table("scores", "One row a score.", (Column("a", "First"),), ())
    for table in (narrow, replace(narrow, values=(Column("b", "Second"),))):
        publish_catalog(home, [*RESULTS, table])
    assert [row[0] for row in ask(home, "DESCRIBE scores")][:2] == ["a", "b"]
