"""Steps, zones, period ends and spellings of time."""

from datetime import UTC, timedelta, timezone

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import MADRID
from tests.warehouse.sources.profiles.sites import (
    HOUR,
    LISBON,
    QUARTER,
    SPRING,
    SUMMER,
    days,
    energy,
    ramp,
    read,
    refusal,
    table,
)
from warehouse.sources.timing.steps import steps_from

DAY = SUMMER.head(24)
WINTER_TIME = timezone(HOUR)
MINUTE = timedelta(minutes=1)


def without_header(content):
    return content.partition("\n")[2]


SPELLINGS = {
    "packed": ("time,kW", "{start:%Y%m%d:%H%M},{kw}"),
    "digits": ("time,kW", "{start:%Y%m%d%H%M},{kw}"),
    "unix": ("timestamp,kW", "{unix},{kw}"),
    "h": ("Data/Hora;kW", "{start:%d-%m-%Y %Hh%M};{kw}"),
    "weekday": ("When (date);kW", "{start:%a %m/%d/%Y %H.%M};{kw}"),
    "tight range": ("Período;kW", "{start:%F %R}-{end:%R};{kw}"),
    "military": ("Date,HHMM,kW", "{start:%F,%H%M},{kw}"),
    "three columns": ("Ano;Mês;Dia;Hora;kW", "{start:%Y;%b;%d};{number};{kw}"),
    "five columns": ("Day,Month,Year,Hour,Minute,kW", "{start:%d,%m,%y,%H,%M},{kw}"),
    "late midnight": ("Fecha;Hora;kW", "{start:%F};{end:%R};{kw}"),
    "late logger": ("time,kW", "{start:%F %R}:04,{kw}"),
}


@pytest.mark.parametrize("step", [HOUR, QUARTER], ids=["hours", "quarters"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_more_spellings_give_the_same_hours(spelling, step):
    assert energy(table(*SPELLINGS[spelling], DAY, step), DAY) == ramp(DAY)


@pytest.mark.parametrize("last", ["23:59", "23:59:59"])
def test_a_day_may_end_just_before_midnight(last):
    content = table("dia;hora;kW", "{start:%F};{summed};{kw}", step=QUARTER)
    assert energy(content.replace("24:00", last)) == ramp(SUMMER)


def test_dates_may_be_written_once_and_days_in_a_row_show_their_order():
    hours = days(2025, 6, 2)
    lines = table("Fecha;Hora;kW", "{start:%m/%d/%Y};{number};{kw}", hours).splitlines()
    merged = [line if at % 24 == 1 or not at else line[10:] for at, line in enumerate(lines)]
    assert energy("\n".join(merged), hours) == ramp(hours)


@pytest.mark.parametrize(("step", "past"), [(60, 10), (60, 11), (60, 30), (60, 59), (15, 7.5)])
def test_a_time_within_its_period_stands_for_it(step, past):
    lines = [
        f"{hour + (start + past) * MINUTE},{index}"
        for index, hour in enumerate(DAY, 1)
        for start in range(0, 60, step)
    ]
    content = "\n".join(["time,pv_mw", *lines])
    assert energy(content, DAY, timezone="UTC") == ramp(DAY)


@pytest.mark.parametrize("line", ["{start},{kw}", "{end:%F %R},{kw}"], ids=["starts", "ends"])
@pytest.mark.parametrize("steps", [(HOUR, QUARTER), (QUARTER, HOUR), (2 * QUARTER, 5 * MINUTE)])
def test_the_step_may_change_within_a_day(line, steps):
    first, second = (
        table("time,kW", line, *part) for part in zip((DAY[:13], DAY[13:]), steps, strict=True)
    )
    assert energy(first + without_header(second), DAY) == pytest.approx(
        [*range(1, 14), *range(1, 12)]
    )


def test_numbered_periods_may_change_from_one_day_to_the_next():
    layout = "Fecha;Periodo;kW", "{start:%F};{number};{kw}"
    content = table(*layout, DAY) + without_header(table(*layout, SUMMER[24:54], QUARTER))
    assert energy(content, SUMMER[:54]) == pytest.approx([*range(1, 25), *range(1, 31)])


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from([1, 5, 10, 15, 30, 60]), st.integers(4, 9)),
        min_size=1,
        max_size=4,
    )
)
def test_steps_that_change_on_the_hour_tile_the_time(stretches):
    lengths = [60 * step for step, hours in stretches for _ in range(hours * 60 // step)]
    marks = pl.Series([0, *lengths[:-1]]).cum_sum().to_list()
    assert [step.seconds for step in steps_from(marks).values()] == lengths


def test_longer_steps_are_not_called_gaps():
    lines = table("time,kWh", "{start},{kwh}").splitlines()
    message = refusal("\n".join(lines[:1] + lines[1::3]))
    assert "3 hours apart" in message
    assert "--gaps" not in message


@pytest.mark.parametrize(
    ("above", "zone"),
    [
        ("Zona horaria;UTC+01:00\nFecha", WINTER_TIME),
        ("Fuso horário: Europe/Lisbon\nData", LISBON),
        ("Time Zone;1\nTime", WINTER_TIME),
        ("All times are in GMT\nTime", UTC),
        ("Hora de Portugal continental\nData", LISBON),
        ("Time zone: (UTC+01:00) Brussels, Copenhagen, Madrid, Paris\nTime", MADRID),
        ("Times in CET, no DST\nTime", WINTER_TIME),
        ("# Units: time in UTC, local_time in Europe/Madrid\ntime", UTC),
        ("Exported 2025-07-01 10:00 UTC\nSite: Lisboa\nTime", MADRID),
        ("Time (GMT-1)", timezone(-HOUR)),
        ("Fecha [UTC+02:00]", timezone(2 * HOUR)),
        ("TimeUTC", UTC),
        ("time_utc_plus_1", WINTER_TIME),
        ("Time (+01:00)", WINTER_TIME),
    ],
)
def test_the_zone_that_a_file_states_is_used(above, zone):
    assert energy(
        table(f"{above};kW", "{start:%F %R};{kw}", DAY, zone=zone), DAY, stamps="start"
    ) == ramp(DAY)


@pytest.mark.parametrize(
    ("header", "line", "zone"),
    [
        ("time;kW\nUTC;kW", "{utc:%F %R};{kw}", UTC),
        ("time;timezone;kW", "{start:%F %R};{start:%z};{kw}", MADRID),
        ("date;hour UTC;local hour;kW", "{start:%F};{utc:%R};{start:%R};{kw}", MADRID),
        ("time;tz;kW", "{start:%F %R};WEST;{kw}", LISBON),
        ("hora local;fecha;kW", "{start:%F %R};{utc:%F %R};{kw}", MADRID),
        ("time;local time;kW", "{utc:%F %R};{start:%F %R};{kw}", LISBON),
        ("time;timestamp;kW", "{start:%F %R};{utc};{kw}", LISBON),
    ],
)
def test_another_row_or_column_may_show_the_zone(header, line, zone):
    assert energy(table(header, line, SPRING, zone=zone), SPRING) == ramp(SPRING)


@pytest.mark.parametrize(
    "title", ["Time zone: Eastern", "Local standard time", "Times in UTC\nTime zone: CET"]
)
def test_a_zone_that_is_unclear_is_asked_for(title):
    content = table(f"{title}\ntime,kW", "{start:%F %R},{kw}", DAY, zone=WINTER_TIME)
    assert "Add --timezone" in refusal(content, DAY)
    assert energy(content, DAY, timezone="utc+1", stamps="start") == ramp(DAY)


def test_a_portuguese_site_keeps_lisbon_time():
    hours = days(2025, 6, 14, 1, LISBON)
    content = table("Data,kW", "{start:%F %R},{kw}", hours, zone=LISBON)
    assert energy(content, hours, zone="PT") == ramp(hours)


@pytest.mark.parametrize(
    ("header", "line", "step", "zone"),
    [
        ("CPE;PT0002111122223333AB\nData;Hora;kW", "{end:%F;%R};{kw}", QUARTER, LISBON),
        ("CUPS;Fecha-Hora;INV / VER;kWh", "ES01;{end:%F %R};1;{kwh}", HOUR, MADRID),
        ("CUPS;Fecha;Hora;kWh", "ES01;{end:%F;%R};{kwh}", HOUR, MADRID),
        ("time,kW", "{end:%F %R},{kw}", QUARTER, MADRID),
        ("Times mark the end of the interval\ntime,kW", "{end:%F %R},{kw}", HOUR, MADRID),
    ],
)
def test_a_meters_download_may_stop_in_the_middle_of_a_day(header, line, step, zone):
    hours = days(2025, 6, 14, 2, zone).head(35)
    assert energy(table(header, line, hours, step, zone), hours) == ramp(hours)


def test_hours_from_one_oclock_could_be_either():
    content = table("time,kW", "{end:%F %R},{kw}", DAY.head(15))
    assert "--stamps end if so" in refusal(content)
    assert energy(content, DAY.head(15), stamps="end") == ramp(DAY.head(15))


@pytest.mark.parametrize(
    "row",
    [
        "2025-03-30 02:00,5",
        "2025-04-01 00:07,5",
        "2025-04-01 00:00,x",
        "2025-04-01 00:00,9e9",
        "2025-04-31 00:00,5",
        "2025-04-01 01:00,6",
    ],
)
def test_a_fault_matters_only_in_the_period_valued(row):
    april = [f"2025-04-01 {hour:02}:00,5" for hour in range(1, 9)]
    content = table("\n".join(["time,mw", april[0], row, *april[1:]]), "{start:%F %R},{mw}", DAY)
    volumes = read(content, stamps="start").by_hour(DAY)
    assert volumes.energy_mwh.to_list() == ramp(DAY)
    assert any("left out 1 faulty row" in note for note in volumes.notes)
    assert "row 3" in refusal(content, days(2025, 3, 30, 4), stamps="start")


@pytest.mark.parametrize("slot", ["{:02}:00", "{}"])
def test_the_empty_hour_that_pads_a_spring_day_is_counted(slot):
    hours, first = days(2025, 3, 30, 1), slot == "{}"
    values = [1, 2, 0, *range(3, 24)]
    lines = [f"2025-03-30,{slot.format(at + first)},{value}" for at, value in enumerate(values)]
    volumes = read("\n".join(["date,hour,mw", *lines])).by_hour(hours)
    assert volumes.energy_mwh.to_list() == ramp(hours)
    assert (
        "skipped 1 row with no energy in the hour that spring skips, first row 4" in volumes.notes
    )


def test_a_solar_plant_on_a_clock_that_never_changes_is_not_taken_for_local_time():
    hours = days(2025, 3, 29, 12, UTC)
    lines = [f"{hour:%F %R},{max(0, 6 - abs(hour.hour - 11.5))}" for hour in hours]
    content = "\n".join(["time,pv_mw", *lines])
    assert "far from the sun's noon" in refusal(content, hours[100:124])
    assert energy(content, hours, timezone="UTC")[11] == 5.5
