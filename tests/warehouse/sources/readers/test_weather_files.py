"""Open-Meteo's replies, and a user's own tables of weather."""

import json
from datetime import UTC, datetime

import pytest

from tests.pulls.open_meteo_stand_in import UNITS, point
from tests.support import SHARED
from warehouse.errors import BadDataError
from warehouse.observations import faults
from warehouse.sources.registry import parse_bytes

NAME = "run_issued_20250901T0850Z.json"
HOURLY = {
    "time": ["2025-09-01T12:00", "2025-09-01T13:00"],
    "wind_speed_100m": [10, None],
    "shortwave_radiation": [700, 800],
}
NOON = datetime(2025, 9, 1, 12, tzinfo=UTC)


def read(name, content):
    text = content if isinstance(content, str) else json.dumps(content)
    (batch,) = parse_bytes(name, text.encode()).batches
    return batch


def test_a_reply_gets_its_issue_from_its_name_and_radiation_the_start_of_its_hour():
    reply = point(HOURLY) | {"hourly_units": UNITS | {"wind_speed_100m": "m/s"}}
    rows = read(NAME, reply).rows.drop("row")
    assert rows.row(0) == (NOON, 36, 800, "40.00,-4.00", NOON.replace(hour=8, minute=50))
    assert read("era5_reanalysis.json", reply).table.name == "reanalysis"


@pytest.mark.parametrize(
    ("name", "reply", "cause"),
    [
        ("saved.json", point(HOURLY), "does not say when it was issued"),
        (NAME, point(HOURLY | {"cloud_cover_previous_day1": [1, 2]}), "mixes runs"),
        (NAME, [point(HOURLY), point(HOURLY, 52, 13)], "is not in Iberia"),
        (NAME, point(HOURLY) | {"utc_offset_seconds": 7200}, "timezone=GMT"),
        (NAME, point(HOURLY) | {"hourly_units": {}}, "must be in km/h or m/s"),
        (NAME, point(HOURLY | {"wind_speed_100m": [1]}), "one value for each time"),
        (NAME, point(HOURLY | {"wind_speed_100m": [1, "x"]}), "row 2: 'x' in wind_speed_100m"),
        (NAME, point(HOURLY | {"time": ["2025-09-01T12:00", 5]}), "row 2: '5' is not a time"),
        (NAME, point({"time": [], "rain": []}), "it has none of"),
        (NAME, {"error": True, "reason": "No such run"}, "not data: 'No such run'"),
    ],
)
def test_a_reply_that_cannot_be_trusted_is_refused(name, reply, cause):
    with pytest.raises(BadDataError, match=f"^{name}.*{cause}"):
        read(name, reply)


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        ("error_latitude", "Latitude must be"),
        ("forecast_1_location_2025-10-25", "not in Iberia"),
        ("previous_runs_3_locations_2024-06-15", "mixes runs"),
    ],
)
def test_recorded_replies_are_understood(sample, cause):
    if not (path := SHARED / f"services/samples/open_meteo/{sample}.json").exists():
        pytest.skip("The recorded replies are not here.")
    with pytest.raises(BadDataError, match=cause):
        parse_bytes(NAME, path.read_bytes())


def test_a_vendors_quarter_hours_become_hours():
    lines = (f"2025-09-01T06:00Z,2025-09-01T14:{m:02d}+02:00,{9000 + m}" for m in (0, 15, 30, 45))
    batch = read("vendor.csv", "\n".join(["issued_at,time,expected_wind_es_mw", *lines]))
    assert batch.rows.drop("row").rows() == [(NOON.replace(hour=6), "unnamed", NOON, 9022.5)]


@pytest.mark.parametrize(
    ("header", "table"),
    [("location,cloud_cover_pct", "reanalysis"), ("demand_es_mw,cloud_cover_pct", "hourly")],
)
def test_without_an_issue_time_it_is_no_forecast(header, table):
    assert read("own.csv", f"time,{header}\n2025-09-01T12:00Z,25000,50").table.name == table


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("issued_at,time,wind_es_mw\n{0},{0},1", "If it is expected_wind_es_mw"),
        ("issued_at,time,wind_speed_100m_ms\n{0},{0},1", "If it is wind_speed_100m_kmh, in that"),
        ("time,expected_wind_es_mw\n{0},1", "needs a column issued_at"),
        ("time,cloud_cover_pct\n{0},1\n2025-09-02T12:00Z,2", "row 3: its values are over 6 hours"),
        ("issued_at,time,cloud_cover_pct\nsoon,{0},1", "row 2: 'soon'"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(text, cause):
    with pytest.raises(BadDataError, match=f"^own.csv.*{cause}"):
        read("own.csv", text.format("2025-09-01T12:00Z"))


def test_the_past_cannot_be_stored_as_a_forecast():
    batch = read("own.csv", "issued_at,time,cloud_cover_pct\n2025-09-03T12:00Z,2025-09-01T12:00Z,1")
    assert "row 2: time is over a day before issued_at" in faults([batch])[0]
