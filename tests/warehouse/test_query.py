import csv
import io

import pytest

from tests.warehouse.homes import RESULTS, filled_home
from warehouse.errors import WarehouseError
from warehouse.sql.query import query_as_csv


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return filled_home(tmp_path_factory.mktemp("home"))


def answer(home, query):
    return list(csv.reader(io.StringIO("".join(query_as_csv(home, lambda: RESULTS, query)))))


def test_an_answer_is_csv_with_times_in_utc(home):
    assert answer(home, "FROM prices ORDER BY time /* año; */ LIMIT 1; -- the first") == [
        ["time", "zone", "minutes", "price_eur_mwh"],
        ["2025-09-30 21:00:00+00", "ES", "60", "-1.0"],
    ]


def test_any_type_and_awkward_text_survive(home):
    query = """SELECT NULL AS a, [1, 2] AS a, INTERVAL 2 DAY AS "b, c", 'x,"y"\nz' AS d"""
    assert answer(home, query) == [["a", "a", "b, c", "d"], ["", "[1, 2]", "2 days", 'x,"y"\nz']]


def test_an_empty_answer_keeps_its_header(home):
    assert answer(home, "SELECT zone FROM prices WHERE false") == [["zone"]]


def test_a_large_answer_comes_in_order_and_in_pieces(home):
    pieces = list(query_as_csv(home, lambda: RESULTS, "FROM range(25000) ORDER BY 1 DESC"))
    assert len(pieces) > 2
    assert "".join(pieces).split() == ["range", *map(str, reversed(range(25_000)))]


def test_the_views_can_be_listed(home):
    assert ["prices"] in answer(home, "SHOW TABLES")


def test_a_pivot_is_a_read(home):
    query = "PIVOT (SELECT zone, price_eur_mwh FROM prices) ON zone USING max(price_eur_mwh)"
    assert answer(home, query) == [["ES", "FR"], ["40.0", "70.0"]]


@pytest.mark.parametrize(
    "query",
    [
        "",
        "SELECT 1; SELECT 2",
        "DROP VIEW prices",
        "CREATE TABLE copy AS FROM prices",
        "CREATE TABLE copy AS FROM prices; FROM copy",
        "COPY prices TO '{home}/history/hourly.parquet'",
        "SELECT 1; COPY prices TO '{home}/results/prices.csv'",
        "ATTACH '{home}/results/other.duckdb'",
        "COPY (PIVOT prices ON zone USING count(*)) TO '{home}/results/prices.csv'",
        "SET threads = 1",
    ],
)
def test_anything_but_one_read_is_refused_and_changes_no_file(home, query):
    def contents():
        return {path: path.read_bytes() for path in home.root.rglob("*") if path.is_file()}

    before = contents()
    with pytest.raises(WarehouseError, match="one query that only reads"):
        answer(home, query.format(home=home.root))
    assert contents() == before


def test_files_outside_the_warehouse_are_not_read(home):
    outside = home.root / "notes.csv"
    outside.write_text("a\n1\n")
    with pytest.raises(WarehouseError, match="Permission"):
        answer(home, f"FROM read_csv('{outside}')")


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELEC 1", "syntax error"),
        ("FROM prizes", "prizes does not exist"),
        ("SELECT if(range < 150000, 1, error('too late')) FROM range(200000)", "too late"),
    ],
)
def test_a_mistake_gives_its_cause_and_a_hint(home, query, cause):
    with pytest.raises(WarehouseError, match=f"(?s){cause}.*SHOW TABLES"):
        answer(home, query)
