"""The publishers' own files, against values computed apart from this project."""

import gzip
import json
from datetime import date, datetime

import polars as pl
import pytest

from tests.support import SHARED, needs_shared, real_tables
from tests.warehouse.sources.readers.files import refusal, tables
from warehouse.history_tables import HISTORY_TABLES, MARKET_TIME_ZONE
from warehouse.home import Home
from warehouse.observations import read_source
from warehouse.sources.importer import import_paths
from warehouse.sql.query import query_as_frame

pytestmark = needs_shared

SAMPLES = SHARED / "services" / "samples"


def expected(name):
    return json.loads((SAMPLES / "expected.json").read_text())["files"][name]["expected"]


def read(name, **options):
    return tables((SAMPLES / name).read_bytes(), name, **options)


def names(*patterns):
    return sorted(
        str(path.relative_to(SAMPLES)) for each in patterns for path in SAMPLES.glob(each)
    )


@pytest.mark.parametrize(
    "name", names("omie/marginal*", "omie/INT_PBC_EV*", "entsoe/A44*", "redata/prices*")
)
def test_day_ahead_prices_through_the_prices_view(name, tmp_path):
    home = Home.open(tmp_path)
    assert import_paths(home, [SAMPLES / name]).stored
    view = query_as_frame(home, tuple, "FROM prices")
    local_day = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.date()
    for day in expected(name).get("days", [expected(name)]):
        for zone in ("ES", "PT") if day.get("pt_mean") else ("ES",):
            prices = view.filter(local_day == date.fromisoformat(day["delivery_date"]), zone=zone)
            assert prices["minutes"].to_list() == [day["resolution_minutes"]] * day["periods"]
            assert prices["time"].min() == datetime.fromisoformat(day["first_utc"])
            mean = day[f"{zone.lower()}_mean"]
            assert prices["price_eur_mwh"].mean() == pytest.approx(mean, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "options", "column"),
    [
        ("mibgas/MIBGAS_Data_2024.csv", {}, "gas_eur_mwh"),
        ("fuels/investing_en_carbon.csv", {"series": "co2"}, "co2_eur_t"),
        ("fuels/investing_en_ttf.csv", {"series": "ttf"}, "ttf_eur_mwh"),
        ("fuels/investing_es_brent.csv", {"series": "brent"}, "brent_usd_bbl"),
    ],
)
def test_daily_series(name, options, column):
    values = read(name, **options)["daily"][column]
    assert len(values) == expected(name)["periods"]
    assert values.mean() == pytest.approx(expected(name)["value_mean"], abs=1e-4)


@pytest.mark.parametrize("name", names("entsoe/*_prices_*"))
def test_entsoe_exports_are_refused_for_their_zone_and_read_if_it_is_spain(name):
    content = (SAMPLES / name).read_bytes()
    assert "not Spain, Portugal or France" in refusal(content)
    content = gzip.decompress(content) if name.endswith(".gz") else content
    found = tables(content.replace(b"|PL", b"|ES").replace(b"|FI", b"|ES"))
    quarters = found.get("quarter_hourly", found["hourly"].clear())
    repeats = 4 if len(quarters) else 1
    prices = pl.concat([found["hourly"]] * repeats + [quarters])["price_es_eur_mwh"]
    assert len(prices) == expected(name)["periods"]
    assert prices.mean() == pytest.approx(expected(name)["value_mean"], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "table", "columns"),
    [
        ("entsoe/A75_ES_2024-06-15.xml", "hourly", ["wind_es_mw", "gas_es_mw", "other_es_mw"]),
        ("esios/user_table_600_2024.csv", "hourly", ["price_es_eur_mwh"]),
        ("mibgas/daily-price-pvb-19_12_2022.csv", "daily", ["gas_eur_mwh"]),
        ("eex/emission-spot-primary-market-auction-report-2022-data.xlsx", "daily", ["co2_eur_t"]),
    ],
)
def test_values_agree_with_the_history(name, table, columns):
    found = read(name, indicator=600)[table]
    both = found.join(real_tables()[table], on=found.columns[0], suffix="_history")
    for column in columns:
        assert both[column].mean() == pytest.approx(both[f"{column}_history"].mean(), rel=0.02)


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [("omie/INT_MAJ*", "adjustment"), ("omie/INT_PIB*", "intraday"), ("esios/web*1001*", "PVPC")],
)
def test_look_alikes(pattern, reason):
    (name,) = names(pattern)
    assert reason in refusal((SAMPLES / name).read_bytes())


def test_the_history_folder_loads_as_it_is(tmp_path):
    home = Home.open(tmp_path)
    assert not import_paths(home, [SHARED / "data" / "history"]).refused
    for name, rows in real_tables().items():
        table = HISTORY_TABLES[name]
        given = table.conform(rows).filter(
            pl.any_horizontal(pl.col(table.value_names).is_not_null())
        )
        assert read_source(home, "table", table).equals(given.sort(table.key_names))
