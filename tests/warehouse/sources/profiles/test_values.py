"""Which numbers are the energy, and the rows and layouts around them."""

from datetime import time
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import MADRID
from tests.warehouse.sources.profiles.sites import (
    AUTUMN,
    HOUR,
    SEASONS,
    SUMMER,
    energy,
    ramp,
    read,
    refusal,
    table,
)
from tests.warehouse.sources.readers.files import workbook

DAY = SUMMER.head(24)
USE = [3 + (7 * hour) % 5 for hour in range(48)]


@pytest.mark.parametrize(
    "other",
    [
        "Irradiância (W/m²)",
        "GHI [Wh/m2]",
        "Potência contratada (kW)",
        "Installed capacity MW",
        "Velocidad del viento",
        "WindDirection",
        "Reactiva (kVArh)",
        "Max demand (kW)",
        "Solar radiation",
        "Coste por hora (€)",
        "Load factor (%)",
        "Temp",
    ],
)
def test_another_quantity_is_never_taken_for_the_energy(other):
    content = table(f"Fecha;{other};Energía", "{start};7;{mw}", DAY)
    assert "'Energía' does not tell its unit" in refusal(content)
    assert energy(content, DAY, unit="MWh") == ramp(DAY)
    assert "is no energy" in refusal(table(f"Fecha;{other}", "{start};7", DAY))


def test_a_column_with_a_unit_does_not_outrank_one_named_for_energy():
    assert "Add --column" in refusal(table("time,Battery kW,Consumo", "{start},7,{mw}", DAY))


@pytest.mark.parametrize("names", ["Potencia P1 (kW),Medida", "wind,P"])
def test_a_constant_or_a_bare_wind_beside_other_numbers_is_asked_about(names):
    assert "Add --column" in refusal(table(f"time,{names}", "{start},7,{mw}", DAY))


def test_numbered_inverters_are_no_hours():
    header = ",".join(["time", *(f"Inverter {n} (MW)" for n in range(1, 25))])
    content = table(header, "{start}" + 24 * ",{mw}", DAY)
    assert energy(content, DAY, column="Inverter 3 (MW)") == ramp(DAY)


def test_columns_that_a_meter_leaves_blank_are_passed_over():
    content = table(
        "time;AE_kWh;AS_KWh;Autocons kWh;Tipo de consumo", "{start};{kwh};0,000;;R", DAY
    )
    assert energy(content, DAY) == ramp(DAY)
    assert "passed over 'AS_KWh', 'Autocons kWh'" in read(content).notes[0]


def register(totals, name="MWh", step=HOUR):
    lines = [f"{SUMMER[0] + at * step},{total}" for at, total in enumerate(totals)]
    return "\n".join([f"time,{name}", *lines])


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.integers(0, 10**6), st.permutations(USE), st.booleans())
def test_a_running_total_gives_back_the_energy(opening, use, newest_first):
    header, *lines = register(accumulate(use, initial=opening)).splitlines()
    content = "\n".join([header, *(lines[::-1] if newest_first else lines)])
    assert energy(content, SUMMER.head(48)) == pytest.approx(use)


def test_a_total_may_start_afresh_each_day_or_miss_readings():
    daily = [0, *accumulate(USE[:24]), *accumulate(USE[24:])]
    assert energy(register(daily), SUMMER.head(48)) == pytest.approx(USE)
    totals = list(accumulate(USE, initial=900))
    mean = (USE[1] + USE[2]) / 2
    assert energy(register([*totals[:2], "", *totals[3:]]), DAY)[:4] == [USE[0], mean, mean, USE[3]]


def test_a_total_that_falls_is_refused_with_its_row():
    totals = list(accumulate(range(10, 58), initial=900))
    totals[30] = 0
    assert "row 32: the running total falls" in refusal(register(totals), SUMMER)


def test_a_doubtful_total_is_asked_about():
    steady = [5000 + 2 * hour for hour in range(25)]
    assert "add --values cumulative" in refusal(register(steady))
    assert energy(register(steady), DAY, values="cumulative") == [2] * 24
    assert energy(register(steady, "Lectura (MWh)"), DAY) == [2] * 24
    assert energy(register(steady), DAY, values="interval") == steady[:24]
    assert "is a power" in refusal(register(steady, "MW"), values="cumulative")


@pytest.mark.parametrize(
    ("above", "below", "counted"),
    [
        ('"Las Lomas" plant; 2025\n# {"a": "b", "c": "d}\ntime;kWh', "", ""),
        ("# note\n" * 70 + "time;kWh", "", ""),
        ("Fecha;Consumo\n;[kWh]", "", "1 row of units"),
        ("Fecha;Consumo\ndd/mm/aaaa hh:mm;kWh", "", "1 row of units"),
        ("Unidades: kWh\nPotencia contratada: 50 kW\nFecha;Consumo", "", ""),
        ("time;E", "\nE: energy delivered (kWh)\nSource;Us;2025\n", "2 rows of notes"),
        ("time;kWh", "Consumo total;300000\nMédia;12500\n", "2 rows of totals"),
        ("Day;Max kWh\n2025-06-14;24000\n\ntime;kWh", "", "1 row above the header"),
        ("time;kWh", ";300000\n", "1 row of totals"),
        ("time;kWh", "Generado el;01/07/2025\n", "1 row of notes"),
        ("time;kWh", "# end; of file\n", "1 row of comments"),
    ],
)
def test_rows_around_the_data_are_skipped_and_counted(above, below, counted):
    content = table(above, "{start};{kwh}", DAY) + below
    assert energy(content, DAY) == ramp(DAY)
    assert counted in " ".join(read(content).notes)


def test_downloads_may_be_joined_with_their_titles():
    parts = (
        table(f"Informe\nDesde;{part[0]:%F}\n\nFecha;kWh", "{start};{kwh}", part) + "Total;9\n"
        for part in (DAY, SUMMER[24:48])
    )
    assert energy("".join(parts), SUMMER.head(48)) == pytest.approx(2 * list(range(1, 25)))


def test_a_last_row_that_is_spoilt_is_no_note():
    content = table("time,mw", "{start},{mw}", DAY)
    assert "row 26: 'tomorrow' is not a date" in refusal(content + "tomorrow,5\n", DAY)
    assert "row 26" in refusal(content + "2025-06-1", DAY)


def test_supply_points_are_added_up_and_each_must_be_whole():
    first, second = (
        table("Código CUPS;Fecha;Hora;kWh", code + ";{start:%F;%R};{kwh}", AUTUMN) for code in "AB"
    )
    assert energy(first + second, AUTUMN) == pytest.approx(list(range(2, 2 * len(AUTUMN) + 1, 2)))
    assert "added up 2 supply points: 'A', 'B'" in read(first + second).notes
    assert "missing in 1 hour" in refusal(first + second.rsplit("\n", 2)[0], AUTUMN)


def test_series_that_share_a_column_are_not_called_duplicates():
    content = "".join(table("time,case,mw", f"{{start}},x,{n}", DAY) for n in (1, 2))
    assert "several meters or series" in refusal(content, DAY)
    assert "--duplicates" not in refusal(content, DAY)


def by_day(hours):
    found = {}
    for index, hour in enumerate(hours, 1):
        found.setdefault(hour.astimezone(MADRID).date(), []).append(index)
    return found


@SEASONS
@pytest.mark.parametrize("label", ["H{:02}", "{}", "Hora {} (MWh)", "Consumo_H{}"])
def test_a_row_for_each_day_is_read(hours, label):
    header = ";".join(["Fecha", *map(label.format, range(1, 26))])
    lines = [";".join(map(str, [day, *values])) for day, values in by_day(hours).items()]
    assert energy("\n".join(["Consumo en MWh", header, *lines]), hours) == ramp(hours)


def test_a_workbook_may_have_hours_across_or_days_across():
    values = by_day(SUMMER)
    clocks = [f"{time(hour):%R}" for hour in range(24)]
    across = [["", *clocks, "Total"], *([day, *mw, sum(mw)] for day, mw in values.items())]
    down = [["Hora", *values], *zip(range(1, 25), *values.values(), strict=True)]
    for grid in (across, down):
        assert energy(workbook({"Curva": grid}), unit="MW") == ramp(SUMMER)
