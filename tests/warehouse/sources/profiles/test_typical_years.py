"""Simulated plants, and any year laid on another."""

import json
from datetime import UTC, timezone

import pytest

from mibelcast.operations.files import read_profile
from models.calendar import MADRID, Month
from tests.warehouse.sources.profiles.sites import HOUR, days, energy, read, refusal

JUNE = days(2031, 6, 14)


def mark(hour):
    """A number that shows the UTC day and hour that it came from."""
    hour = hour.astimezone(UTC)
    return hour.day + hour.hour / 100


def pvgis(years, columns="P,G(i),H_sun"):
    lines = [
        f"{hour:%Y%m%d:%H}11,{1e6 * scale * mark(hour):.1f},5.0,1.0"
        for scale, year in enumerate(years, 1)
        for hour in days(year, 6, 13, 5)
    ]
    titles = "Latitude (decimal degrees):\t38.1\nNominal power (c-Si) (kWp):\t9.0"
    return "\n".join([titles, f"time,{columns}", *lines, "", "H_sun: Sun height (degree)"])


def test_pvgis_needs_no_option_and_gives_the_mean_of_its_years():
    profile = read(pvgis([2019, 2020, 2021]))
    volumes = profile.by_hour(JUNE)
    assert profile.side == "generation"
    assert volumes.energy_mwh.to_list() == pytest.approx([2 * mark(hour) for hour in JUNE])
    assert any("as a typical year, 72 hours" in note for note in volumes.notes)
    own = days(2021, 6, 14)
    assert profile.by_hour(own).energy_mwh.to_list() == pytest.approx([3 * mark(h) for h in own])
    assert profile.span[0] < JUNE[0] < profile.span[1]


def test_pvgis_may_be_json_but_must_have_the_plants_power():
    hourly = [
        {"time": f"{h:%Y%m%d:%H}10", "P": 1e6 * mark(h), "T2m": 20} for h in days(2020, 6, 14)
    ]
    content = json.dumps({"outputs": {"hourly": hourly}})
    assert energy(content, JUNE) == pytest.approx([mark(hour) for hour in JUNE])
    assert "'PV power' ticked" in refusal(pvgis([2020], "Gb(i),T2m,H_sun"))


@pytest.mark.parametrize(("country", "ahead"), [("Spain", 1), ("Portugal", 0)])
def test_pvsyst_keeps_the_sites_winter_time(country, ahead):
    clock = timezone(ahead * HOUR)
    lines = [
        f"{hour.astimezone(clock):%d/%m/%y %R};1,5;{1000 * mark(hour):.0f}"
        for hour in days(1990, 6, 13, 5, clock)
    ]
    titles = [
        "PVSYST 7.4.0",
        ";File;File date;Description",
        f"Site;Campo.SIT;03/02/24 09h15;{country}",
        "Simulation:;Hourly values;from 01/01/90;to 31/12/90",
        "",
        "date;EArray;E_Grid",
        " ;kW;kW",
        "",
    ]
    assert energy("\n".join(titles + lines), JUNE) == pytest.approx([mark(hour) for hour in JUNE])


def test_a_leap_day_repeats_the_day_before():
    source, target = days(2023, 2, 27, 4, UTC), days(2028, 2, 28, 3, UTC)
    content = "\n".join(["time,wind_mw", *(f"{hour},{hour.day}" for hour in source)])
    assert "add --typical-year" in refusal(content, target)
    assert energy(content, target, typical_year=True) == [28] * 48 + [1] * 24
    assert "--typical-year" not in refusal(content, JUNE)


def test_the_keywords_and_the_zone_reach_the_reader(tmp_path):
    lines = [f"2024-06-14 {hour:02}:00,{1000 + 2 * hour}" for hour in range(24)]
    (path := tmp_path / "meter.csv").write_text("\n".join(["time,pv_mwh", *lines]))
    profile = read_profile(path, {"typical_year": True, "values": "cumulative"}, "PT")
    volumes = profile.by_hour(JUNE.head(3), gaps_as_zero=True)
    assert volumes.energy_mwh.to_list() == [0, 2, 2]  # Lisbon's day starts an hour after Madrid's.


def test_a_load_keeps_its_weekdays_and_its_clock():
    def use(hour):
        local = hour.astimezone(MADRID)
        return local.weekday() + local.hour / 100

    source = Month(2024, 3).hours()
    content = "\n".join(["time,load_mw", *(f"{hour},{use(hour)}" for hour in source)])
    target = Month(2027, 3).hours()
    assert energy(content, target, typical_year=True) == pytest.approx(list(map(use, target)))
