"""Prices by date and hour, ENTSO-E's exports by type, and REData's capacity by year."""

import io
from datetime import date, timedelta

import polars as pl
import pytest

from tests.warehouse.sources.readers.files import parse, refusal, rows, tables, utc, workbook

AUTUMN = [(utc(2024, 10, 26, 22) + timedelta(hours=n), 41.0 + n) for n in range(25)]
NOON = utc(2024, 5, 6, 10)


def spain(content, **options):
    return tables(content, **options)["hourly"].select("time", "price_es_eur_mwh").rows()


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Unidades: €/MWh\nData;Hora;Portugal;Espanha", "27/10/2024;{};7,5;{},00"),
        ("Units: €/MW\nDate,Hour,Spain,Portugal", "2024-10-27,{},{},7"),
        ("Fecha;Hora;price_es_eur_mwh", "27/10/2024;{};{}"),
        ("year,month,day,period,price_es_eur_mwh", "2024,10,27,{},{}"),
    ],
)
def test_hours_may_be_numbered_through_the_market_day(header, line):
    assert spain("\n".join([header, *(line.format(n, 40 + n) for n in range(1, 26))])) == AUTUMN


def test_ren_may_give_quarter_hours_but_must_give_prices():
    lines = ["Date;Hour;Portugal;Spain", *(f"2025-11-03;{n};1;{n}" for n in range(1, 97))]
    found = tables("\n".join(["Units: €/MWh", *lines]))["quarter_hourly"]
    assert found.row(5) == (utc(2025, 11, 3, 0, 15), 6, 1)
    assert "nothing says" in refusal("\n".join(["Units: MW", *lines]))


def test_omiedata_has_a_row_for_each_day_and_concept():
    header = ",".join(["", "DATE", "CONCEPT", *(f"H{n}" for n in range(1, 26))])
    prices = ",".join(str(price) for _, price in AUTUMN)
    content = f"{header}\n0,2024-10-27,PRICE_SP,{prices}\n1,2024-10-27,ENER_IB,{prices}"
    assert spain(content) == AUTUMN
    assert "skipped 1 row of concepts other than prices, first row 3" in parse(content).notes


@pytest.mark.parametrize(
    "start",
    [
        ",wind_es_mw\n2024-05-06 12:00+02:00",
        "Unnamed: 0,wind_es_mw\n2024-05-06T10:00Z",
        ",datetime,wind_es_mw\n0,2024-05-06T10:00Z",
        "Fecha y hora (UTC+1),wind_es_mw\n06.05.2024 11:00",
        "Time zone: Europe/Lisbon\ntimestamp,wind_es_mw\n2024-05-06 11:00",
        "time,time_utc,wind_es_mw\n2024-05-06 12:00,2024-05-06 10:00",
        "time,run_utc,wind_es_mw\n2024-05-06T10:00Z,2024-05-01T09:00Z",
        "date,hour (CET),wind_es_mw\n2024-05-06,12:00",
        "end,start,wind_es_mw\n2024-05-06T11:00Z,2024-05-06T10:00Z",
    ],
)
def test_the_time_of_a_table_may_have_other_names(start):
    assert rows(f"{start},900") == [(NOON, 900)]


def test_daily_columns_beside_an_hourly_one_do_not_take_over():
    assert rows(f"time,gas_eur_mwh,co2_eur_t,wind_es_mw\n{NOON},30,60,900") == [(NOON, 900)]


def test_an_index_may_be_a_date_or_come_from_parquet():
    for name in ("", "Fecha"):
        assert rows(f"{name},co2_eur_t\n2024-05-06,60") == [(date(2024, 5, 6), 60)]
    packed = io.BytesIO()
    pl.DataFrame({"wind_es_mw": [900], "__index_level_0__": [NOON]}).write_parquet(packed)
    assert rows(packed.getvalue()) == [(NOON, 900)]


def test_numbered_hours_of_anything_but_prices_need_their_zone():
    content = "date,hour,demand_pt_mw\n2024-05-06,12,6000"
    assert "Add --timezone" in refusal(content)
    assert rows(content, timezone="Europe/Lisbon") == [(NOON, 6000)]


HOURS = [f'"06/05/2024 {n}:00:00 - 06/05/2024 {n + 1}:00:00","BZN|ES"' for n in (12, 13)]


def test_entsoe_generation_may_have_a_row_for_each_type():
    types = {"Solar": 9000, "Wind Onshore": 800, "Wind Offshore": "n/e", "Marine": 0}
    lines = [f"{hour},{name},{value}" for hour in HOURS for name, value in types.items()]
    content = "\n".join(["MTU (CET/CEST),Area,Production Type,Generation (MW)", *lines])
    first = tables(content)["hourly"].to_dicts()[0]
    assert first == {"time": NOON, "wind_es_mw": 800, "solar_es_mw": 9000}
    assert parse(content).notes == [
        "skipped 2 rows with no value, first row 4",
        "skipped 2 rows of production types that are not used, first row 5",
    ]


def test_entsoe_forecasts_are_those_of_the_day_ahead():
    def export(*columns):
        return "\n".join([",".join(["MTU (CET/CEST)", *columns]), *(f"{h},9,8" for h in HOURS)])

    new = export("Area", "Day-ahead (MW)", "Intraday (MW)")
    old = export(
        "", *(f"Generation - Solar [MW] {at}/ Spain (ES)" for at in ("Day Ahead", "Current"))
    )
    name = "GUI_WIND_SOLAR_GENERATION_FORECAST_{}_2024.csv"
    for found in (tables(new, name.format("SOLAR")), tables(old)):
        assert found["hourly"].to_dicts()[0] == {"time": NOON, "solar_forecast_es_mw": 9}
    assert tables(new, name.format("ONSHORE"))["hourly"].columns[1] == "wind_forecast_es_mw"
    assert tables(new, name.format("OFFSHORE")) == {}
    assert "Put ONSHORE" in refusal(new, name.format(""))


@pytest.mark.parametrize(
    ("label", "dates", "valid"),
    [("Category", (2022, 2023), date(2024, 1, 1)), ("", ("ene/23", "feb/23"), date(2023, 3, 1))],
)
def test_redata_capacity_may_have_its_dates_down(label, dates, valid):
    settings = [
        ["Title:", "Structure of installed electrical capacity"],
        ["Electrical system: Peninsular"],
    ]
    grid = [
        *settings,
        ["Magnitude", "GW"],
        [label, "Nuclear", "Wind"],
        *([at, 7, 29.5] for at in dates),
    ]
    assert rows(workbook({"data": grid}))[1] == (valid, 29_500)
