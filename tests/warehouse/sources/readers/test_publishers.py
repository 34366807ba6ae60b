"""ESIOS tables, REData's export, MIBGAS, EEX, SENDECO2 and investing.com."""

from datetime import date, datetime, time, timedelta

import pytest

from tests.warehouse.sources.readers.files import parse, refusal, rows, tables, utc, workbook

ESIOS_HEADER = "id;name;geoid;geoname;value;datetime\n"


def test_esios_export_has_a_column_for_each_country():
    lines = [
        f"600;Spot;{geo};;{10 * geo + hour};2024-02-01T0{hour}:00:00+01:00"
        for hour in (1, 2)
        for geo in (3, 1, 8826)
    ]
    assert rows(ESIOS_HEADER + "\n".join(lines))[0] == (utc(2024, 2, 1), 31, 11)


def test_esios_power_is_averaged_and_energy_summed():
    lines = [
        f"{number};;8741;;{value};2024-02-01T01:{minute:02}:00+01:00"
        for number, value in ((1293, 20_000), (10209, -100), (632, 1))
        for minute in (0, 15, 30, 45)
    ]
    content = ESIOS_HEADER + "\n".join(lines)
    assert rows(content) == [(utc(2024, 2, 1), 20_000, -400)]
    assert parse(content).notes == ["skipped 4 rows of indicators that are not used: 632"]


def test_esios_demand_summed_by_the_site_is_refused():
    lines = [f"1293;;8741;;260000;2024-02-01T0{hour}:00:00+01:00" for hour in (1, 2)]
    assert "demand_es_mw is above" in refusal(ESIOS_HEADER + "\n".join(lines))


def test_the_retail_tariff_is_not_the_market_price():
    assert "PVPC" in refusal(ESIOS_HEADER + "1001;;8741;;99;2024-02-01T01:00:00+01:00")


def test_a_users_esios_table_needs_its_indicator_and_prefers_local_time():
    content = (
        "datetime,datetime_utc,geo_id,value\n"
        "2021-10-31T02:00:00+02:00,2021-10-31T00:00:00Z,3,61\n"
        "2021-10-31T02:00:00+01:00,2021-10-31T00:00:00Z,3,62\n"
    )
    assert "--indicator" in refusal(content)
    assert rows(content, indicator=600) == [(utc(2021, 10, 31, 0), 61), (utc(2021, 10, 31, 1), 62)]


def redata(title="Potencia instalada", system="Peninsular", unit="MW", dates=("01/2024", "feb/24")):
    settings = [["Título", title], ["Sistema eléctrico", system], ["Magnitudes", unit], []]
    return workbook(
        {"data": [*settings, ["Fecha", *dates], ["Eólica", 30.125, 31], ["Nuclear", 7, 7]]}
    )


def test_redata_capacity_holds_from_the_end_of_its_period():
    assert parse(redata()).notes == ["skipped 1 row other than wind and solar, first row 7"]
    assert rows(redata(unit="GW")) == [(date(2024, 2, 1), 30_125), (date(2024, 3, 1), 31_000)]
    assert rows(redata(dates=(2022, 2023))) == [(date(2023, 1, 1), 30.125), (date(2024, 1, 1), 31)]


@pytest.mark.parametrize("other", [{"title": "Demanda"}, {"system": "Canarias"}, {"unit": "GWh"}])
def test_other_redata_exports_are_refused(other):
    assert repr(*other.values()) in refusal(redata(**other))


TRADES = [
    "Trading day",
    "Product",
    "Place of delivery",
    "Area",
    "First Day Delivery",
    "Last Day Delivery",
]


def test_mibgas_spot_is_dated_by_delivery_and_forwards_by_trade():
    content = (
        f'Fecha Emisión :06/02/2024 - 09:00;\n{";".join(TRADES)};"MIBGAS Daily Price [EUR/MWh]";\n'
        "06/02/2024;GDAES_D+1;PVB;ES;07/02/2024;07/02/2024;;\n"
        "05/02/2024;GDAES_D+1;PVB;ES;06/02/2024;06/02/2024;28.125;\n"
        "05/02/2024;GDAPT_D+1;VTP;PT;06/02/2024;06/02/2024;29.5;\n"
        "05/02/2024;GMAES;PVB;ES;01/03/2024;31/03/2024;27.5;\n"
    )
    found = tables(content)
    assert found["daily"].rows() == [(date(2024, 2, 6), 28.125)]
    assert found["gas_futures"].rows() == [
        (date(2024, 2, 5), date(2024, 3, 1), date(2024, 3, 31), 27.5)
    ]


def test_mibgas_workbook_leaves_out_spreads():
    def sheet(price):
        days = [date(2025, 2, 5), "GDAES_D+1", "PVB", "ES", date(2025, 2, 6), date(2025, 2, 6)]
        return [[*TRADES, "Reference\xa0Price\n[EUR/MWh]"], [*days, price]]

    content = workbook({"Trading Data PVB-TTF": sheet(0.4), "Trading Data PVB&VTP": sheet(48.5)})
    assert rows(content) == [(date(2025, 2, 6), 48.5)]


def test_mibgas_curve_finds_its_year_across_new_year():
    content = (
        'Product,Delivery,"Price (€/MWh)"\nWithin-day,31/12,"30,00"\nDay,01/01,"31,00"\n'
        'Day,02/01,"39,00"\nMonth,"January 2024","32,00"\nQuarter,"Q2 2024",-\n'
        'Semester,"Winter 2024","33,00"\nYear,2025,"34,00"\n'
    )
    found = tables(content)
    assert found["daily"].rows() == [(date(2024, 1, 1), 31)]
    assert found["gas_futures"].rows() == [
        (date(2023, 12, 31), date(2024, 1, 1), date(2024, 1, 31), 32),
        (date(2023, 12, 31), date(2024, 10, 1), date(2025, 3, 31), 33),
        (date(2023, 12, 31), date(2025, 1, 1), date(2025, 12, 31), 34),
    ]


def test_eex_averages_a_days_successful_general_auctions():
    day = datetime.combine(date(2024, 2, 5), time(9))
    grid = [
        ["", "Auction results"],
        ["", "Date", "Contract", "Status", "Auction Price €/tCO2"],
        ["", day, "T3PA", "successful", 60],
        ["", day, "T3PA", "successful", 61],
        ["", day, "EAA3", "successful", 20],
        ["", day + timedelta(days=1), "T3PA", "cancelled", 0],
    ]
    assert rows(workbook({"Primary Market Auction": grid})) == [(date(2024, 2, 5), 60.5)]


def test_sendeco2_leaves_out_a_day_with_two_prices_and_says_so():
    content = "Fecha;EUA;CER\n01-02-2024;60.5;0\n02-02-2024;61.5;0\n02-02-2024;62.5;0\n"
    assert rows(content) == [(date(2024, 2, 1), 60.5)]
    assert "2024-02-02; --duplicates" in parse(content).notes[0]
    assert rows(content, duplicates="last")[1] == (date(2024, 2, 2), 62.5)


def investing(days, price="41.125"):
    return "Date,Price,Open\n" + "".join(f"{day:%m/%d/%Y},{price},1\n" for day in days)


def test_investing_needs_its_series_and_reads_english_and_spanish():
    english = investing([date(2024, 2, 1)])
    spanish = '"Fecha","Último","Apertura"\n"01.02.2024","41,125","1,0"\n'
    assert "--series" in refusal(english)
    assert (
        rows(english, series="co2") == rows(spanish, series="co2") == [(date(2024, 2, 1), 41.125)]
    )


def test_investing_gives_means_of_whole_months_only():
    days = [date(2024, 1, 3) + timedelta(days=n) for n in range(85)]
    assert rows(investing(days), series="coal") == [(date(2024, 2, 1), 41.125)]
    assert "daily history" in refusal(investing(days[::7]), series="coal")


def test_investing_in_portuguese_has_the_day_first_and_decimal_commas():
    content = (
        '\ufeff"Data","Último","Abertura","Máxima","Mínima","Vol.","Var%"\n'
        '"02.02.2024","63,40","62,10","64,00","61,90","21,30K","2,01%"\n'
        '"01.02.2024","62,15","64,20","64,50","61,80","25,75K","-3,19%"\n'
    )
    assert "--series" in refusal(content)
    assert tables(content, series="co2")["daily"].to_dicts() == [
        {"date": date(2024, 2, 1), "co2_eur_t": 62.15},
        {"date": date(2024, 2, 2), "co2_eur_t": 63.4},
    ]
