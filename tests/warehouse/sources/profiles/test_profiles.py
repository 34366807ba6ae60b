import gzip
import io

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import MADRID, Month, hours_between
from tests.warehouse.sources.profiles.sites import (
    AUTUMN,
    HOUR,
    LISBON,
    QUARTER,
    SEASONS,
    SPRING,
    SUMMER,
    days,
    energy,
    ramp,
    read,
    refusal,
    table,
)
from tests.warehouse.sources.readers.files import utc, workbook, zipped
from warehouse.errors import BadDataError
from warehouse.sources.profiles.reader import read_profile

PLAIN = table("time,load_mw", "{utc:%Y-%m-%dT%H:%MZ},{mw}")

EITHER_STEP = {
    "utc": ("time,load_mw", "{utc:%Y-%m-%dT%H:%M:%SZ},{mw}"),
    "offsets": ("timestamp,MW", "{start},{mw}"),
    "local": ("Fecha y hora;Potencia (kW)", "{start:%d/%m/%Y %H:%M};{kw},00"),
    "utc by name": ("local time,time (UTC),kWh/h", "{start:%F %R},{utc:%F %R},{kw}"),
    "ends by name": ("period end\tconsumptionKWh", "{end:%F %R}\t{kwh}"),
    "ends unsaid": ("Data;Hora;Consumo registado (kW)", "{end:%Y/%m/%d;%R};{kw}"),
    "ends at 24:00": ("CUPS;Fecha;Hora;Consumo_kWh", "ES01;{start:%Y/%m/%d};{summed};{kwh}"),
    "stamps to 24:00": ("datetime,kwh", "{start:%F} {summed},{kwh}"),
    "both ends": ("to,from,mw,price_eur_mwh", "{end},{start},{mw},50"),
    "range": ("MTU (CET/CEST),MW", "{start:%d.%m.%Y %R} - {end:%d.%m.%Y %R},{mw}"),
    "clock": ("date,time,kW", "{start:%m/%d/%Y,%I:%M %p},{kw}"),
    "clock range": ("Dia;Intervalo;Produção (kWh)", "{start:%F;%R}-{end:%R};{kwh}"),
    "periods": ("Fecha;Periodo;Energía;Unidad", "{start:%d/%m/%Y};{number};{kwh};kWh"),
    "clock numbers": ("date,period,mw", "{start:%Y%m%d},{clock_number},{mw}"),
    "index": (",load_mw", "{start},{mw}"),
}


@SEASONS
@pytest.mark.parametrize("step", [HOUR, QUARTER], ids=["hours", "quarters"])
@pytest.mark.parametrize("layout", EITHER_STEP)
def test_every_way_to_write_times_gives_the_same_hours(layout, step, hours):
    assert energy(table(*EITHER_STEP[layout], hours, step), hours) == ramp(hours)


@SEASONS
@pytest.mark.parametrize(
    ("header", "line", "step"),
    [
        ("date,hour,mw", "{start:%F},{start.hour},{mw}", HOUR),
        ("Fecha;Hora;Periodo;kWh", "{start:%F};{number};P3;{kwh}", HOUR),
        ("Fecha;Hora;Cuarto;kWh", "{start:%F};{hour};{quarter};{kwh}", QUARTER),
        ("Fecha;Hora;Periodo;kWh", "{start:%F};{hour};{number};{kwh}", QUARTER),
        ("Data;Período;kWh", "{start:%F};H{hour}Q{quarter};{kwh}", QUARTER),
        ("time,energy_k_wh", "{start},{kwh}", 2 * QUARTER),
    ],
)
def test_hours_and_their_parts_may_be_numbered(header, line, step, hours):
    assert energy(table(header, line, hours, step), hours) == ramp(hours)


def test_lisbon_time_is_proven_by_a_clock_change_or_named():
    layout = "Data;Hora;kW", "{start:%F;%R};{kw}"
    assert energy(table(*layout, AUTUMN, zone=LISBON), AUTUMN) == ramp(AUTUMN)
    summer = table(*layout, zone=LISBON)
    assert energy(summer, timezone="Europe/Lisbon") == ramp(SUMMER)
    assert "taken as Europe/Madrid time; --timezone" in refusal(summer)


def test_the_resolution_may_change_between_months():
    before, after = days(2025, 9, 29, 2), days(2025, 10, 1, 2)
    for layout in (EITHER_STEP["utc"], EITHER_STEP["ends unsaid"], EITHER_STEP["periods"]):
        profile = read(table(*layout, before) + table(*layout, after, QUARTER))
        assert profile.span == (utc(2025, 9, 28, 22), utc(2025, 10, 2, 22))
        both = profile.by_hour(pl.concat([before, after])).energy_mwh
        assert both.to_list() == pytest.approx(2 * list(range(1, 49)))


def test_years_of_data_give_any_stretch_and_gaps_elsewhere_do_not_matter():
    years = hours_between(Month(2024, 1).start, Month(2025, 12).end)
    lines = table("Fecha;Hora;MWh", "{start:%d/%m/%Y};{number};{mw}", years).splitlines()
    profile = read("\n".join(lines[:100] + lines[200:]))
    october = profile.by_hour(Month(2025, 10).hours())
    first = (Month(2025, 10).start - Month(2024, 1).start) // HOUR + 1
    assert october.energy_mwh.to_list() == list(range(first, first + 745))
    assert f"left out {len(years) - 845:,} rows" in october.notes[-1]


def test_workbooks_parquet_archives_and_code_pages_are_read(tmp_path):
    local = [hour.astimezone(MADRID).replace(tzinfo=None) for hour in SUMMER]
    grid = [["Curva de carga"], [], ["Fecha", "Consumo (kWh)"]]
    grid += [[stamp, 1000.0 * n + 1e-6] for n, stamp in enumerate(local, 1)] + [["Total", 1]]
    parquet = io.BytesIO()
    pl.DataFrame([SUMMER]).with_row_index("load_mw", 1).write_parquet(parquet)
    spanish = table("Día;Hora;Generación (kWh)", "{start:%d/%m/%y};{number};{mw}.000,0")
    files = {
        "site.xlsx": workbook({"Notas": [["nada"]], "Datos": grid}),
        "site.parquet": parquet.getvalue(),
        "site.csv.gz": gzip.compress(PLAIN.encode()),
        "site.zip": zipped({"site.csv": PLAIN}),
        "windows.csv": spanish.encode("cp1252"),
        "unicode.txt": spanish.encode("utf-16"),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
        assert read_profile(tmp_path / name).by_hour(SUMMER).energy_mwh.to_list() == ramp(SUMMER)
    (tmp_path / "two.zip").write_bytes(zipped({"a.csv": PLAIN, "b.csv": PLAIN}))
    for name, cause in {"two.zip": "and nothing else", "absent.csv": "cannot be read"}.items():
        with pytest.raises(BadDataError, match=cause):
            read_profile(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "side", "reason"),
    [
        ("Consumo (MW)", "load", "by its name"),
        ("Produção MW", "generation", "by its name"),
        ("SYSTEMPRODUCTION_MW", "generation", "by its name"),
        ("pv_mw", "generation", "by its name"),
        ("General MW", "load", "its name does not say"),
        ("load less solar, MW", "load", "its name does not say"),
    ],
)
def test_the_side_follows_the_name_and_is_told(name, side, reason):
    content = PLAIN.replace("load_mw", f'"{name}"')
    assert read(content).side == side
    assert any(reason in note for note in read(content).notes)
    assert read(content, side="generation").side == "generation"


def test_each_ambiguity_is_refused_until_its_option_settles_it():
    rows = [line.split(",") for line in PLAIN.splitlines()]
    cases = [
        (PLAIN.replace("load_mw", "load"), "Add --unit", {"unit": "MWh"}),
        (table("time,AE_kWh,AS_kWh", "{start},{kwh},5"), "Add --column", {"column": "ae_kwh"}),
        (workbook({"a": rows[:9], "b": rows}), "Add --sheet", {"sheet": "B"}),
        (table("time;kW", "{start};{mw}.000"), "Add --decimal", {"decimal": "comma"}),
        (PLAIN + "2025-06-14T00:00Z,99\n", "in row 4 with another", {"duplicates": "first"}),
    ]
    for content, remedy, option in cases:
        assert remedy in refusal(content)
        assert energy(content, **option) == ramp(SUMMER)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2025-06-14T00:00Z,3\n", "", "row 3: values are missing in 1 hour, first in the one from"),
        (",3\n", ",\n", "row 4: values are missing in 1 hour"),
        (",3\n", ",three\n", "row 4: 'three' in load_mw is not a number"),
        (",3\n", ",3e9\n", "row 4: 3e+09 MW is more than all of Iberia"),
        ("14T00:00Z", "14T00:07Z", "row 4: no period starts or ends at 2025-06-14 00:07"),
        ("2025-06-14T00:00Z", "soon", "row 4: 'soon' is not a date"),
        ("2025-", "2024-", "It runs from 2024-06-14 00:00 to 2024-06-17 00:00"),
        ("time,load_mw\n", "", "no row names a column of times"),
        ("load_mw", "price_eur_mwh", "no row names a column of times and one of values"),
        ("load_mw", "kW or MW", "does not tell its unit"),
        ("load_mw", "kW/h", "does not tell its unit"),
    ],
)
def test_a_fault_is_named_with_its_row(old, new, message):
    assert message in refusal(PLAIN.replace(old, new))


def test_other_faults_are_named():
    assert "is in MW, but --unit says kW" in refusal(PLAIN, unit="kW")
    assert "no column 'x' among 'time', 'load_mw'" in refusal(PLAIN, column="x")
    assert "holds the times" in refusal(PLAIN, column="time")
    assert "one time a day" in refusal("date,mwh\n2025-06-14,1\n2025-06-15,2\n")
    numbered = table("date,hour,mw", "{start:%F},{number},{mw}")
    assert "row 25: 2025-06-14 has no period 25" in refusal(numbered.replace(",24,", ",25,", 1))
    assert "row 3: 'x' in hour is not a period" in refusal(numbered.replace(",2,", ",x,", 1))
    clocks = table("date,time,mw", "{start:%F,%R},{mw}")
    assert "row 3: '25:00' in time is not a time" in refusal(clocks.replace("01:00", "25:00"))
    assert "as in --timezone UTC" in refusal(table("time,mw", "{utc:%F %R},{mw}", SPRING), SPRING)


def test_an_autumn_day_of_24_rows_is_a_gap_and_no_guess():
    lines = table("time,mw", "{start:%F %R},1", AUTUMN).splitlines()
    assert "missing in 1 hour, first in the one from 2025-10-26 02:00" in refusal(
        "\n".join(dict.fromkeys(lines)), AUTUMN
    )


def test_a_missing_quarter_is_a_gap_that_can_count_as_zero():
    content = table("time,kwh", "{utc:%FT%RZ},{kwh}", step=QUARTER)
    content = content.replace("2025-06-13T23:30Z,500\n", "")
    assert "first in the one from 2025-06-14 01:00, Madrid time" in refusal(content)
    volumes = read(content).by_hour(SUMMER, gaps_as_zero=True)
    assert volumes.energy_mwh.head(3).to_list() == pytest.approx([1, 1.5, 3])
    assert "gaps in 1 hour count as zero, first 2025-06-14 01:00" in volumes.notes


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from(["W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh"]))
def test_energy_is_kept_in_any_unit_and_order(seed, unit):
    random = np.random.default_rng(seed)
    mwh = random.normal(1, 2, (len(AUTUMN), 4))
    per_mw = {"W": 1e6, "k": 1e3, "M": 1, "G": 1e-3}[unit[0]]
    values = mwh * per_mw * (1 if unit.endswith("h") else 4)
    lines = [
        f"{hour + part * QUARTER},{values[index, part]}"
        for index, hour in enumerate(AUTUMN)
        for part in range(4)
    ]
    content = "\n".join([f"time,{unit}", *random.permutation(lines)])
    assert energy(content, AUTUMN) == pytest.approx(mwh.sum(axis=1))


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.sampled_from(list(EITHER_STEP)), st.integers(0, 150), st.text(",;:-/ \n024hQ", max_size=4)
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(layout, at, text):
    content = table(*EITHER_STEP[layout], SUMMER.head(4))
    try:
        volumes = read(content[:at] + text + content[at + 2 :]).by_hour(SUMMER.head(4))
    except BadDataError:
        return
    assert volumes.energy_mwh.is_finite().all()
