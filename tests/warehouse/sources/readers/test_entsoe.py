from datetime import date, timedelta

import pytest

from tests.warehouse.sources.readers.files import parse, refusal, rows, tables, utc

SPAIN = "10YES-REE------0"
START = utc(2025, 11, 3, 23)
PRICE_TAGS = "<currency_Unit.name>EUR</currency_Unit.name>" + (
    "<price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
)


def series(points, tags, *, start=START, hours=1, step="PT15M", curve="A03", amount="quantity"):
    end = start + timedelta(hours=hours)
    body = "".join(
        f"<Point><position>{at}</position><{amount}>{value}</{amount}></Point>"
        for at, value in points.items()
    )
    return (
        f"<TimeSeries>{tags}<curveType>{curve}</curveType><Period><timeInterval>"
        f"<start>{start:%Y-%m-%dT%H:%MZ}</start><end>{end:%Y-%m-%dT%H:%MZ}</end></timeInterval>"
        f"<resolution>{step}</resolution>{body}</Period></TimeSeries>"
    )


def prices(points, zone=SPAIN, contract="A01", **period):
    tags = (
        f"<in_Domain.mRID>{zone}</in_Domain.mRID>{PRICE_TAGS}"
        f"<contract_MarketAgreement.type>{contract}</contract_MarketAgreement.type>"
    )
    return series(points, tags, amount="price.amount", **period)


def quantities(points, kind="", side="in", unit="MAW", **period):
    tags = (
        f"<{side}BiddingZone_Domain.mRID>{SPAIN}</{side}BiddingZone_Domain.mRID>"
        f"<quantity_Measure_Unit.name>{unit}</quantity_Measure_Unit.name>"
        f"<MktPSRType><psrType>{kind}</psrType></MktPSRType>"
    )
    return series(points, tags, **period)


def document(kind, *parts, process="A16"):
    return (
        f'<GL_MarketDocument xmlns="urn:example"><type>{kind}</type>'
        f"<process.processType>{process}</process.processType>{''.join(parts)}</GL_MarketDocument>"
    )


def values(content, **options):
    return [row[1] for row in rows(content, **options)]


def test_omitted_points_repeat_to_the_end_of_the_period():
    assert values(document("A44", prices({1: 50, 3: 0}))) == [50, 50, 0, 0]


def test_missing_points_of_a_plain_curve_are_not_zero():
    assert values(document("A44", prices({1: 50, 3: 0}, curve="A01"))) == [50, 0]


def test_intraday_auctions_are_left_out():
    content = document("A44", prices({1: 99}, contract="A07"), prices({1: 50}))
    assert values(content) == [50] * 4
    assert parse(content).notes == ["skipped 1 intraday auction"]


def test_hours_and_quarter_hours_go_to_their_own_tables():
    earlier = prices({1: 40}, start=utc(2025, 9, 1), hours=2, step="PT60M")
    found = tables(document("A44", earlier, prices({1: 50})))
    assert {name: len(frame) for name, frame in found.items()} == {"hourly": 2, "quarter_hourly": 4}


def test_generation_is_averaged_and_summed_into_columns():
    parts = [quantities({1: 100, 3: 200}, kind) for kind in ("B11", "B12", "B19")]
    pumped = [
        quantities({1: 40}, "B10", curve="A01"),
        quantities({2: 80, 3: 80, 4: 80}, "B10", side="out", curve="A01"),
    ]
    assert tables(document("A75", *parts, *pumped))["hourly"].to_dicts() == [
        {
            "time": START,
            "wind_es_mw": 150,
            "hydro_es_mw": 310,
            "pumping_es_mw": 60,
            "run_of_river_es_mw": 150,
        }
    ]


def test_part_of_a_sum_is_not_stored_as_the_sum():
    found = tables(document("A75", quantities({1: 100}, "B11")))["hourly"]
    assert found.columns == ["time", "run_of_river_es_mw"]


@pytest.mark.parametrize(
    ("kind", "process", "column"),
    [
        ("A65", "A16", "demand_es_mw"),
        ("A65", "A01", "demand_forecast_es_mw"),
        ("A69", "A01", "solar_forecast_es_mw"),
    ],
)
def test_load_and_forecasts(kind, process, column):
    found = tables(document(kind, quantities({1: 900}, "B16"), process=process))
    assert found["hourly"].to_dicts() == [{"time": START, column: 900}]


def test_portugals_gas_has_a_column():
    content = document("A75", quantities({1: 900}, "B04")).replace(SPAIN, "10YPT-REN------W")
    assert tables(content)["hourly"].to_dicts() == [{"time": START, "gas_pt_mw": 900}]


def test_capacity_and_reservoirs_are_dated_by_the_local_day():
    new_year = utc(2023, 12, 31, 23)
    year = quantities({1: 30_000}, "B19", start=new_year, hours=8784, step="P1Y")
    weeks = quantities({1: 9e6, 2: 8e6}, unit="MWH", start=new_year, hours=336, step="P7D")
    assert rows(document("A68", year)) == [(date(2024, 1, 1), 30_000)]
    assert rows(document("A72", weeks)) == [(date(2024, 1, 1), 9000), (date(2024, 1, 8), 8000)]


REFUSED = {
    "another value": document("A44", prices({1: 50}), prices({1: 51})),
    "intraday prices": document("A44", prices({1: 50}, contract="A07")),
    "'10YXX', not Spain": document("A44", prices({1: 50}, zone="10YXX")),
    "position '5'": document("A44", prices({5: 50})),
    "value 'nan'": document("A44", prices({1: "nan"})),
    "GBP/MWH": document("A44", prices({1: 50})).replace("EUR", "GBP"),
    "resolution 'PT1S'": document("A44", prices({1: 50}, step="PT1S")),
    "type 'A61'": document("A61"),
    "not the day-ahead one": document("A69", process="A40"),
    "cut short": document("A44", prices({1: 50}))[:-30],
    "Nothing here": "<Acknowledgement_MarketDocument><Reason><text>Nothing here</text></Reason>"
    "</Acknowledgement_MarketDocument>",
    "never expanded": '<!DOCTYPE a [<!ENTITY b "50">]>' + document("A44", prices({1: "&b;"})),
    "'BZN|NL', not Spain": "MTU (UTC),Day-ahead Price [EUR/MWh],BZN|NL\n01.01.2024 00:00,1",
    "no day-ahead price": "MTU (UTC),Day-ahead Price [PLN/MWh],BZN|ES\n01.01.2024 00:00,1",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_give_the_reason(cause):
    assert cause in refusal(REFUSED[cause])


def old_export(day, cells):
    lines = [
        f'"{day} {hour:02}:00 - {day} {hour + 1:02}:00","{price}","EUR"' for hour, price in cells
    ]
    return "\n".join(['"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|ES"', *lines])


def test_old_export_through_both_clock_changes():
    spring = old_export("26.03.2023", [(1, 11), (2, ""), (3, 13), (4, "-")])
    autumn = old_export("29.10.2023", [(1, 11), (2, 12), (2, 13), (3, 14)])
    assert rows(spring) == [(utc(2023, 3, 26, 0), 11), (utc(2023, 3, 26, 1), 13)]
    assert rows(autumn) == [(utc(2023, 10, 28, 23) + timedelta(hours=n), 11 + n) for n in range(4)]


def new_export(cells):
    lines = [f'"{start} - later","BZN|PT","Without Sequence","{price}"' for start, price in cells]
    return "\n".join(['"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)"', *lines])


def test_new_export_tells_the_autumn_hours_apart_by_their_suffix():
    content = new_export([("29/10/2023 02:00:00 (CET)", 2), ("29/10/2023 02:00:00 (CEST)", 1)])
    assert rows(content) == [(utc(2023, 10, 29, 0), 1), (utc(2023, 10, 29, 1), 2)]


def test_an_hourly_price_written_four_times_is_one_hour():
    content = new_export([(f"02/01/2025 10:{minute:02}:00", 70) for minute in (0, 15, 30, 45)])
    found = tables(content)
    assert list(found) == ["hourly"]
    assert found["hourly"].to_dicts() == [{"time": utc(2025, 1, 2, 9), "price_pt_eur_mwh": 70}]


def test_generation_export():
    lines = [
        "Area,MTU,Nuclear  - Actual Aggregated [MW],Solar  - Actual Aggregated [MW]",
        "BZN|ES,02.01.2024 10:00 - 02.01.2024 11:00 (CET/CEST),7000,n/e",
        "BZN|ES,02.01.2024 11:00 - 02.01.2024 12:00 (CET/CEST),6900,n/e",
    ]
    found = tables("\n".join(lines))["hourly"]
    assert found.to_dicts()[0] == {"time": utc(2024, 1, 2, 9), "nuclear_es_mw": 7000}
    assert "--decimal" in refusal("\n".join(lines).replace(",", ";").replace("7000", "7.000"))


def old_load_export(area, cells):
    header = (
        f'"Time (CET/CEST)","Day-ahead Total Load Forecast [MW] - {area}",'
        f'"Actual Total Load [MW] - {area}"'
    )
    lines = [f'"{start} - later","{forecast}","{actual}"' for start, forecast, actual in cells]
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    ("area", "zone"),
    [("BZN|ES", "es"), ("CTA|PT", "pt"), ("Spain (ES)", "es"), ("Portugal (PT)", "pt")],
)
def test_old_load_export_names_its_zone_in_the_header(area, zone):
    cells = [("02.01.2024 10:00", 6100, 6000), ("02.01.2024 11:00", 6300, "-")]
    found = tables(old_load_export(area, cells))["hourly"]
    assert found.select("time", f"demand_{zone}_mw", f"demand_forecast_{zone}_mw").rows() == [
        (utc(2024, 1, 2, 9), 6000, 6100),
        (utc(2024, 1, 2, 10), None, 6300),
    ]


def test_new_load_export_is_averaged_to_hours_for_each_area():
    header = '"MTU (UTC)","Area","Actual Total Load (MW)","Day-ahead Total Load Forecast (MW)"'
    lines = [
        f'"02/01/2025 10:{minute:02}:00 - later","{area}","{load + 4 * minute}","{load}"'
        for area, load in (("BZN|ES", 30_000), ("BZN|PT", 6000))
        for minute in (0, 15, 30, 45)
    ]
    assert tables("\n".join([header, *lines]))["hourly"].to_dicts() == [
        {
            "time": utc(2025, 1, 2, 10),
            "demand_es_mw": 30_090,
            "demand_forecast_es_mw": 30_000,
            "demand_pt_mw": 6090,
            "demand_forecast_pt_mw": 6000,
        }
    ]


def test_french_load_is_refused():
    content = old_load_export("BZN|FR", [("02.01.2024 10:00", 61_000, 60_000)])
    assert "'BZN|FR', not Spain or Portugal" in refusal(content)
