from datetime import UTC, date, datetime

import polars as pl
import pytest

from warehouse.history_tables import HISTORY_TABLES
from warehouse.schema import Column, Table, Violation
from warehouse.tables.month_ahead import COMBINED_DENSITY, PERCENTILE_COLUMNS

PLANTS = Table(
    "plants",
    "One row a plant and year.",
    (Column("name", "", pl.String()), Column("year", "", pl.Int32())),
    (
        Column("zone", "", pl.String(), choices=("ES", "PT")),
        Column("size_mw", "", minimum=0, maximum=100, required=True),
        Column("output_mw", ""),
    ),
    {"output exceeds size": pl.col("output_mw") > pl.col("size_mw")},
)
SOUND = {"name": "a", "year": 2020, "zone": "ES", "size_mw": 50.0, "output_mw": None}
NOON = datetime(2025, 6, 1, 12, tzinfo=UTC)


def violations(table, *rows):
    return table.violations(table.conform(pl.DataFrame(rows)))


@pytest.mark.parametrize(
    ("change", "cause", "shown"),
    [
        ({"year": 2020}, "name, year repeats an earlier row", "a, 2020"),
        ({"name": None}, "name is empty", "None, 2021"),
        ({"size_mw": None}, "size_mw is empty", "a, 2021"),
        ({"output_mw": -float("inf")}, "output_mw is not a finite number", "-inf"),
        ({"size_mw": -0.5}, "size_mw is below 0 MW", "-0.5"),
        ({"size_mw": 100.5}, "size_mw is above 100 MW", "100.5"),
        ({"zone": "es"}, "zone is none of ES, PT", "es"),
        ({"output_mw": 60.0}, "output exceeds size", "60.0, 50.0"),
    ],
)
def test_each_violation_gives_its_cause_row_and_values(change, cause, shown):
    assert violations(PLANTS, SOUND, SOUND | {"year": 2021} | change) == [
        Violation(cause, 1, {1: shown})
    ]


def test_a_nan_is_first_of_all_not_a_number():
    first, *_ = violations(PLANTS, SOUND | {"size_mw": float("nan")})
    assert first.cause == "size_mw is not a finite number"


def test_values_on_their_bounds_and_absent_optional_ones_pass():
    edges = SOUND | {"size_mw": 0.0, "zone": None}, SOUND | {"name": "b", "size_mw": 100.0}
    assert violations(PLANTS, *edges) == []
    assert PLANTS.violations(PLANTS.empty()) == []


def test_all_broken_rules_are_counted_in_full_with_a_few_examples():
    rows = [SOUND | {"year": year, "size_mw": 4.0 - year, "zone": "FR"} for year in range(10)]
    zone, size = violations(PLANTS, *rows)
    assert (zone.count, list(zone.examples)) == (10, [0, 1, 2])
    assert (size.count, size.examples) == (5, {5: "-1.0", 6: "-2.0", 7: "-3.0"})


def test_conforming_orders_casts_adds_and_drops_columns():
    rows = PLANTS.conform(pl.DataFrame({"size_mw": [5], "note": "x", "year": 2020, "name": "a"}))
    assert rows.schema == PLANTS.empty().schema
    assert rows.rows() == [("a", 2020, None, 5.0, None)]
    assert PLANTS.conform(rows.clear().select("name")).is_empty()


@pytest.mark.parametrize(
    ("name", "unit"),
    [("price_eur_mwh", "EUR/MWh"), ("density_per_eur_mwh", "per EUR/MWh"), ("zone", "")],
)
def test_the_unit_is_the_longest_suffix(name, unit):
    assert Column(name, "").unit == unit


UNIT = {"unit": "u", "zone": "ES", "technology": "coal", "capacity_mw": 1}
QUOTE = {"trade_date": date(2025, 1, 2), "delivery_start": date(2025, 2, 1)}


@pytest.mark.parametrize(
    ("table", "row", "column", "right", "wrong", "cause"),
    [
        ("hourly", {}, "time", NOON, NOON.replace(minute=15), "start of an hour"),
        ("quarter_hourly", {}, "time", NOON.replace(minute=45), NOON.replace(minute=5), "quarter"),
        ("weekly", {}, "week", date(2025, 6, 2), date(2025, 6, 1), "Monday"),
        ("monthly", {}, "month", date(2025, 6, 1), date(2025, 6, 2), "first day"),
        ("gas_futures", QUOTE, "delivery_end", date(2025, 2, 1), date(2025, 1, 31), "ends before"),
        ("fleet", UNIT, "owners", "A: 33.3; B:66.6", "A:100;", "not written as"),
        ("fleet", UNIT, "owners", "A:100", "A:60;B:30", "add up to 100"),
        ("fleet", UNIT | {"start_year": 2000}, "closure_year", 2000, 1999, "closes before"),
    ],
)
def test_the_history_tables_own_rules(table, row, column, right, wrong, cause):
    assert violations(HISTORY_TABLES[table], row | {column: right}) == []
    (violation,) = violations(HISTORY_TABLES[table], row | {column: wrong})
    assert cause in violation.cause


@pytest.mark.parametrize(
    ("change", "causes"),
    [
        ({}, []),
        ({"p50": 49.0}, ["the percentiles cross"]),
        ({"p01": -1.0}, ["a percentile is outside the price limits"]),
        ({"p99": 181.0}, ["a percentile is outside the price limits"]),
    ],
)
def test_a_forecast_may_tie_but_not_cross_or_leave_the_limits(change, causes):
    row = {"model": "m", "time": NOON, "price_floor_eur_mwh": 0, "price_cap_eur_mwh": 180.3}
    row |= dict.fromkeys(["mean", *PERCENTILE_COLUMNS], 50.0)
    assert [found.cause for found in violations(COMBINED_DENSITY, row | change)] == causes
