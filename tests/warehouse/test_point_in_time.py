from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest

from warehouse.history_tables import FLEET, HISTORY_TABLES, HOURLY
from warehouse.point_in_time.view import PointInTime, fill_short_gaps

SECOND, HOUR = timedelta(seconds=1), timedelta(hours=1)


def madrid(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Madrid")).astimezone(UTC)


def view_of(table, rows):
    return PointInTime([(table, table.conform(pl.DataFrame(rows)))])


def hours_from(start, count):
    return [madrid(start) + step * HOUR for step in range(count)]


PRICE, FORECAST = "price_es_eur_mwh", "wind_forecast_es_mw"


@pytest.mark.parametrize(
    ("name", "column", "key", "published"),
    [
        ("hourly", PRICE, madrid("2025-06-10 00:00"), "2025-06-09 14:00"),
        ("hourly", PRICE, madrid("2025-06-10 23:00"), "2025-06-09 14:00"),
        ("hourly", PRICE, madrid("2025-03-30 23:00"), "2025-03-29 14:00"),
        ("hourly", PRICE, madrid("2025-03-31 00:00"), "2025-03-30 14:00"),
        ("hourly", PRICE, madrid("2025-10-26 23:00"), "2025-10-25 14:00"),
        ("hourly", PRICE, madrid("2025-10-27 00:00"), "2025-10-26 14:00"),
        ("quarter_hourly", PRICE, madrid("2025-10-26 23:45"), "2025-10-25 14:00"),
        ("hourly", FORECAST, madrid("2025-01-10 23:00"), "2025-01-09 11:00"),
        ("hourly", FORECAST, madrid("2025-03-31 00:00"), "2025-03-30 11:00"),
        ("hourly", "wind_es_mw", madrid("2025-06-10 23:00"), "2025-06-11 00:00"),
        ("hourly", "wind_es_mw", madrid("2025-03-30 01:00"), "2025-03-30 03:00"),
        ("hourly", "wind_es_mw", madrid("2025-10-26 02:00") + HOUR, "2025-10-26 03:00"),
        ("daily", "gas_eur_mwh", date(2025, 3, 30), "2025-03-31 00:00"),
        ("daily", "co2_eur_t", date(2025, 10, 26), "2025-10-27 00:00"),
        ("weekly", "reservoir_es_gwh", date(2025, 3, 24), "2025-04-03 00:00"),
        ("monthly", "coal_usd_t", date(2024, 2, 1), "2024-03-01 00:00"),
        ("monthly", "inflow_es_gwh", date(2025, 2, 1), "2025-03-11 00:00"),
        ("capacity", "solar_capacity_es_mw", date(2025, 1, 1), "2025-01-01 00:00"),
        ("gas_futures", "price_eur_mwh", date(2025, 4, 30), "2025-05-01 00:00"),
        ("power_futures", "price_eur_mwh", date(2025, 4, 30), "2025-05-01 00:00"),
    ],
)
def test_a_value_appears_at_its_publication_and_not_a_second_before(name, column, key, published):
    table = HISTORY_TABLES[name]
    view = view_of(table, dict.fromkeys(table.key_names, (key,)) | {column: 1})
    assert view.known_at(madrid(published) - SECOND)[name].is_empty()
    assert view.known_at(madrid(published))[name][column].to_list() == [1]


@pytest.mark.parametrize("name", [name for name in HISTORY_TABLES if name != "fleet"])
def test_no_series_is_known_two_days_before_its_period(name):
    table = HISTORY_TABLES[name]
    key = madrid("2025-09-01") if "time" in table.dtypes else date(2025, 9, 1)
    rows = dict.fromkeys(table.key_names, (key,)) | dict.fromkeys(table.value_names, 1)
    rows |= {"location": "here"} if "location" in rows else {}
    view = view_of(table, rows)
    assert view.known_at(madrid("2025-08-31") - SECOND)[table.name].is_empty()
    assert view.known_at(madrid("2026-01-01"))[table.name].equals(table.conform(pl.DataFrame(rows)))


def test_the_fleet_hides_later_openings_and_closures():
    units = {"unit": ["closing", "new"], "start_year": [None, 2021], "closure_year": [2021, 2040]}
    view, new_year = view_of(FLEET, units), madrid("2021-01-01")
    before, after = (
        view.known_at(origin)["fleet"].select("unit", "closure_year").rows()
        for origin in (new_year - SECOND, new_year)
    )
    assert before == [("closing", None)]
    assert after == [("closing", 2021), ("new", None)]


def test_the_view_is_sorted_typed_and_the_same_in_any_zone_of_the_origin():
    times = hours_from("2025-06-01", 72)
    view = view_of(HOURLY, {"time": times[::-1], PRICE: 1, "wind_es_mw": 2})
    origin = madrid("2025-06-02")
    known = view.known_at(origin)["hourly"]
    assert known.schema == HOURLY.empty().schema
    assert known["time"].to_list() == times[:48]
    assert (known[PRICE].count(), known["wind_es_mw"].count()) == (48, 24)
    assert view.known_at(origin.astimezone(ZoneInfo("Asia/Tokyo")))["hourly"].equals(known)


@pytest.mark.parametrize(("day", "length"), [("03-30", 23), ("06-10", 24), ("10-26", 25)])
def test_the_grid_has_every_hour_to_the_end_of_the_origins_day(day, length):
    origin = madrid(f"2025-{day}")
    view = view_of(HOURLY, {"time": [origin - 30 * HOUR], "wind_es_mw": 1})
    times = view.for_modelling(origin)["hourly"]["time"]
    assert times.to_list() == [origin + step * HOUR for step in range(-30, length)]


@pytest.mark.parametrize(("gap", "filled"), [(1, True), (6, True), (7, False)])
def test_a_gap_of_up_to_six_hours_is_bridged_by_a_line_and_the_ends_never(gap, filled):
    line = 10.0 * np.arange(gap + 4)
    values = [None, line[1], *[None] * gap, line[-2], None]
    hours = pl.DataFrame({"time": hours_from("2025-06-01", len(line)), "a": values, "b": line})
    result = fill_short_gaps(hours)
    assert result["a"].to_list() == ([None, *line[1:-1], None] if filled else values)
    assert result.drop("a").equals(hours.drop("a"))


def test_missing_rows_are_filled_for_modelling_only_and_never_across_the_origin():
    times = hours_from("2025-06-01 18:00", 8)
    view = view_of(HOURLY, {"time": [times[0], times[3], times[7]], "wind_es_mw": [0, 30, 70]})

    def wind(tables):
        return tables["hourly"]["wind_es_mw"].head(8).to_list()

    assert wind(view.known_at(times[6])) == [0, 30]
    assert wind(view.for_modelling(times[6])) == [0, 10, 20, 30, None, None, None, None]
    assert wind(view.for_modelling(times[7] + HOUR)) == [0, 10, 20, 30, 40, 50, 60, 70]


def test_before_all_data_the_view_is_empty_with_its_columns():
    view = view_of(HOURLY, {"time": hours_from("2025-06-01", 3), PRICE: 1})
    assert view.for_modelling(madrid("2020-01-01"))["hourly"].equals(HOURLY.empty())
