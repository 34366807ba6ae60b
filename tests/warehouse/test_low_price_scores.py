import duckdb
import polars as pl
import pytest

from tests.warehouse.homes import RESULTS, SWITCH, after
from warehouse.history import write_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.results.partitions import Stamp, write_partition
from warehouse.sql.catalog import statements
from warehouse.tables import low_prices as tables

HOURS = after(*range(0, 720, 60))
# Ten hours of one month, and two of another of which one has no price.
PRICES = [5, 0, -1, 3, 5.01, 9, 9, 9, 9, 9, 1, None]
PROBABILITIES = [0.9, 0.8, 0.6, 0.2, 0.7, 0.5, 0.1, 0, 0, 0, 0, 1]
MONTHS = {"2025-10": slice(10), "2026-01": slice(10, 12)}


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    home = Home.open(tmp_path_factory.mktemp("home"))
    prices = pl.DataFrame({"time": HOURS, "price_es_eur_mwh": PRICES}, strict=False)
    write_history(home, HOURLY, HOURLY.conform(prices))
    stored = {
        "published": (tables.LOW_PRICE_PROBABILITIES, tables.LOW_PRICE_HOURS, 5.0),
        "rival": (tables.LOW_PRICE_COMPARISON, tables.LOW_PRICE_COMPARISON_HOURS, 0.0),
    }
    for model, (hourly, monthly, threshold) in stored.items():
        key = {"model": model, "threshold_eur_mwh": threshold}
        rows = pl.DataFrame({"time": HOURS, "probability": PROBABILITIES, **key})
        rows = rows.with_columns(alarm=pl.col("probability") > 0.4)
        band = pl.DataFrame({"p05": 3, "p95": 4, **key})
        for month, hours in MONTHS.items():
            stamp = Stamp(month, SWITCH, "abc", False)
            write_partition(home, hourly, hourly.conform(rows[hours]), stamp)
            write_partition(home, monthly, monthly.conform(band), stamp)
    results = [*RESULTS, *(table for each in stored.values() for table in each[:2])]
    with duckdb.connect() as connection:
        connection.execute(";".join(statements(home, results)))
        yield lambda query: connection.sql(query).pl().row(0, named=True)


def test_a_month_scored_by_hand(ask):
    scores = ask("FROM low_price_scores('2025-10', '2025-12') WHERE model = 'published'")
    expected = {
        "hours": 10,
        "low_hours": 4,
        "brier": (0.01 + 0.04 + 0.16 + 0.64 + 0.49 + 0.25 + 0.01) / 10,
        "sensitivity": 3 / 4,
        "specificity": 4 / 6,
        "accuracy": 7 / 10,
        "positive_predictivity": 3 / 5,
        "negative_predictivity": 4 / 5,
        "false_positive_rate": 2 / 6,
        "false_negative_rate": 1 / 4,
        "count_mae": 0.2,
        "coverage_90": 1,
    }
    assert {name: scores[name] for name in expected} == pytest.approx(expected)


def test_each_forecast_is_scored_against_its_own_threshold(ask):
    scores = ask("FROM low_price_scores_by_year WHERE model = 'rival' AND year = 2025")
    assert (scores["low_hours"], scores["coverage_90"]) == (2, 0)


def test_hours_without_a_price_are_left_out_and_empty_ratios_are_null(ask):
    scores = ask("FROM low_price_scores_by_year WHERE model = 'published' AND year = 2026")
    assert (scores["hours"], scores["brier"]) == (1, 1)
    assert scores["positive_predictivity"] is scores["coverage_90"] is None
    both = ask("FROM low_price_scores('2025-01', '2026-12') WHERE model = 'published'")
    assert both["brier"] == pytest.approx((1.6 + 1) / 11)
