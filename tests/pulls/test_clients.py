"""Each client against the stand-in: what it asks for, and that the market comes back whole."""

import gzip
from datetime import UTC, date, datetime

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.pulls import replies
from tests.pulls.esios_stand_in import TOKEN
from tests.pulls.server import FIREWALL, NOT_FOUND, Response, Server, as_json
from tests.pulls.stand_in import REDATA_REFUSAL, market_day
from warehouse.history import merge_sources
from warehouse.history_tables import (
    CAPACITY,
    DAILY,
    GAS_FUTURES,
    HOURLY,
    MONTHLY,
    QUARTER_HOURLY,
    WEEKLY,
)
from warehouse.merging.components import HOURLY_COMPONENTS
from warehouse.sources.clients.feeds import Span
from warehouse.sources.clients.registry import CLIENTS

PRICES = ["price_es_eur_mwh", "price_pt_eur_mwh"]
AUTUMN = Span(date(2025, 10, 25), date(2025, 10, 27))
YEAR = Span(date(2025, 1, 1), date(2025, 11, 30))


def one(day):
    return Span(day, day)


def assert_as_simulated(home, market, table, columns, span=None):
    key = table.key_names
    stored = merge_sources(home, table).select(*key, *columns).drop_nulls()
    expected = market[table.name].select(*key, *columns)
    if span:
        expected = expected.filter(market_day().is_between(span.first, span.last))
    else:
        assert len(stored) > 1
        expected = expected.join(stored, on=key, how="semi").sort(key)
    assert_frame_equal(stored, expected, abs_tol=1e-3, rel_tol=0)


def test_every_client_has_distinct_feeds():
    assert all(len({f.name for f in c.feeds}) == len(c.feeds) for c in CLIENTS.values())


@pytest.mark.parametrize(
    ("day", "table", "periods"),
    [
        (date(2025, 3, 30), HOURLY, 23),
        (date(2024, 10, 27), HOURLY, 25),
        (date(2022, 10, 30), HOURLY, 25),
        (date(2025, 10, 1), QUARTER_HOURLY, 96),
        (date(2025, 10, 26), QUARTER_HOURLY, 100),
    ],
)
def test_omie_days_keep_every_period_at_its_utc_start(puller, home, market, day, table, periods):
    assert puller.pull("omie", one(day)).added == 2 * periods
    times = merge_sources(home, table)["time"]
    assert (len(times), times.diff().drop_nulls().n_unique()) == (periods, 1)
    assert_as_simulated(home, market, HOURLY, PRICES, one(day))


def test_omie_period_21_starts_at_20_in_madrid_and_19_in_lisbon(puller, home, server):
    day = date(2025, 7, 1)
    server.answer("20250701.1", Response(replies.omie_file(day, [0] * 24, range(1, 25))))
    puller.pull("omie", one(day))
    hours = merge_sources(home, HOURLY)
    start = hours.filter(pl.col("price_pt_eur_mwh") == 21)["time"]
    assert start.dt.convert_time_zone("Europe/Lisbon").dt.hour().to_list() == [19]
    assert hours["price_es_eur_mwh"].to_list() == [0] * 24


def test_omie_refuses_a_day_of_the_wrong_length_and_keeps_its_neighbours(puller, home, server):
    short = replies.omie_file(date(2025, 10, 26), [1] * 96, [1] * 96)
    server.answer("20251026.1", Response(short))
    (error,) = puller.pull("omie", AUTUMN).errors
    assert error.startswith("marginalpdbc_20251026.1, row 97: 2025-10-26 has 25 hours")
    assert len(merge_sources(home, QUARTER_HOURLY)) == 2 * 96
    assert list(puller.due("omie", AUTUMN).values()) == [[date(2025, 10, 26)]]


@pytest.mark.parametrize("absent", [NOT_FOUND, Response(NOT_FOUND.body), Response()])
def test_omie_looks_past_missing_versions(puller, server, services, absent):
    services.omie_versions[AUTUMN.first] = 3
    server.answer("20251025.1", absent)
    assert puller.pull("omie", one(AUTUMN.first)).added == 2 * 96
    assert [request["filename"][-1] for request in server.requests] == ["1", "2", "3"]


def test_omie_gives_an_archived_year_in_one_request(puller, home, market):
    year = Span.of_year(2024)
    assert puller.pull("omie", year).requests == 1
    assert_as_simulated(home, market, HOURLY, PRICES, year)


def test_omie_fills_a_gap_in_the_archive_and_takes_its_newest_version(puller, home, server):
    span = Span(date(2024, 5, 1), date(2024, 5, 8))
    members = {
        f"marginalpdbc_{day:%Y%m%d}.{version}": replies.omie_file(day, [version] * 24, [0] * 24)
        for day in list(span)[1:]
        for version in (10, 2)
    }
    server.answer("2024.zip", Response(replies.zipped(members)))
    assert puller.pull("omie", span).added == 2 * 8 * 24
    assert merge_sources(home, HOURLY)["price_es_eur_mwh"][24:].to_list() == [10] * 7 * 24


def test_omie_remembers_that_old_days_are_in_the_reports(puller, home, market):
    span = Span(date(2022, 11, 1), date(2022, 11, 20))
    assert puller.pull("omie", span).requests == 1 + 5 + 20
    assert_as_simulated(home, market, HOURLY, PRICES, span)


def test_omie_goes_on_past_a_day_that_fails(puller, server):
    server.answer("20251026", Response(status=500))
    report = puller.pull("omie", AUTUMN)
    assert report.added == 2 * 2 * 96
    assert [error.split(":")[0] for error in report.errors] == ["prices, 2025-10-26"]


def test_omie_stops_looking_when_nothing_is_where_it_was(puller, server):
    server.answer("/omie", NOT_FOUND)
    report = puller.pull("omie", YEAR)
    assert "addresses may have changed" in report.errors[0]
    assert report.requests == 14 * 6


def test_esios_gives_back_the_market_and_has_the_service_group_only_capacity(
    puller, home, market, server
):
    report = puller.pull("esios", AUTUMN)
    assert report.errors == []
    plants = ("demand", "wind", "solar", "hydro", "pumping", "nuclear", "ccgt", "net_import_fr")
    columns = [*PRICES, "price_fr_eur_mwh", *(f"{plant}_es_mw" for plant in plants)]
    assert_as_simulated(home, market, HOURLY, columns, AUTUMN)
    assert merge_sources(home, WEEKLY)["week"].to_list() == [date(2025, 10, 20)]
    day, *installed = merge_sources(home, CAPACITY).row(0)[:3]
    true = market["capacity"].select("wind_capacity_es_mw", "solar_capacity_es_mw").row(-1)
    assert (day, installed) == (date(2025, 11, 1), pytest.approx(true))
    assert [request.path[-4:] for request in server.asked("_trunc")] == ["1485", "1486", "1487"]
    available = merge_sources(home, HOURLY_COMPONENTS)["nuclear_available_es_mw"]
    assert available.to_list() == [4_000] * 24 + [3_000] * 25 + [4_000] * 24
    (prices,) = server.asked("/600")
    assert prices.query["geo_ids[]"] == ["3", "1", "2"]
    assert prices["end_date"] == "2025-10-27T23:59:59+01:00"


def test_esios_is_asked_for_five_minute_readings_a_month_at_a_time():
    feeds = {feed.name: feed for feed in CLIENTS["esios"].feeds}
    for name in ("prices", "demand", "wind", "hydro"):
        assert max(map(len, feeds[name].cut(YEAR))) == 31


def test_a_series_that_the_token_may_not_read_leaves_the_others(puller, server):
    server.answer("/551", as_json({"message": "Forbidden"}, 403))
    (error,) = puller.pull("esios", one(AUTUMN.first)).errors
    assert error.startswith("wind, 2025-10-25: 127.0.0.1 accepted the token for other series")
    assert server.asked("/623")


def test_esios_is_skipped_without_a_token(make_puller, server):
    report = make_puller(token=" ").pull("esios", YEAR)
    assert report.notes == ["No token: set ESIOS_TOKEN to use this source."]
    assert report.errors == server.requests == []


def test_a_bad_token_stops_esios_at_the_first_request(make_puller):
    report = make_puller(token="wrong").pull("esios", YEAR)
    assert (report.requests, [error[:9] for error in report.errors]) == (1, ["Bad token"])


def test_the_token_is_in_no_stored_file(puller, home, server):
    server.answer("/1293", as_json({"indicator": {"id": 1293, "values": []}, "key": TOKEN}))
    puller.pull("esios", one(AUTUMN.first))
    files = [path for path in home.root.rglob("*") if path.is_file()]
    contents = [
        gzip.decompress(p.read_bytes()) if p.suffix == ".gz" else p.read_bytes() for p in files
    ]
    assert any(b"[token]" in content for content in contents)
    assert not any(TOKEN.encode() in content for content in contents)
    assert TOKEN not in repr(puller)


def test_energy_charts_takes_a_year_a_request_at_its_own_pace(puller, home, market, server, time):
    span = Span(date(2024, 12, 1), date(2025, 1, 31))
    assert puller.pull("energy_charts", span).requests == 6 * 2 + 2
    assert time.sleeps == [31, 31]  # Portugal waits for the endpoint that Spain has just used.
    plants = ("demand", "wind", "solar", "hydro", "pumping", "biomass")
    columns = [f"{plant}_{zone}_mw" for plant in plants for zone in ("es", "pt")]
    columns += ["price_fr_eur_mwh", "gas_es_mw", "gas_pt_mw", "other_es_mw", "net_import_pt_es_mw"]
    gas = {f"gas_{z}_mw": pl.col(f"ccgt_{z}_mw") + pl.col(f"cogen_{z}_mw") for z in ("es", "pt")}
    market = market | {"hourly": market["hourly"].with_columns(**gas)}
    assert_as_simulated(home, market, HOURLY, columns, span)
    assert_as_simulated(home, market, CAPACITY, ["wind_capacity_es_mw", "solar_capacity_pt_mw"])
    assert merge_sources(home, HOURLY)["ccgt_pt_mw"].count() == 0
    assert {request["bzn"] for request in server.asked("/price")} == {"FR"}


def test_a_shrunken_range_shows_the_services_reason_and_a_setting_cures_it(
    make_puller, server, services
):
    def at_most_ten_days(request):
        start, end = (datetime.fromisoformat(request[name]) for name in ("start", "end"))
        too_long = (end - start).days >= 10
        return as_json({"detail": "Ten days at most"}, 422) if too_long else services(request)

    server.respond, span = at_most_ten_days, Span(date(2025, 5, 1), date(2025, 5, 20))
    assert "HTTP 422, Ten days at most" in make_puller().pull("energy_charts", span).errors[0]
    report = make_puller(energy_charts={"days_per_request": 10}).pull("energy_charts", span)
    assert (report.errors, report.requests) == ([], 6 * 2)


def test_redata_never_asks_for_the_running_month(puller, home, market, server):
    puller.pull("redata", YEAR)
    assert {request["end_date"] for request in server.requests} == {"2025-10-31T23:59"}
    assert_as_simulated(home, market, MONTHLY, ["reservoir_end_es_gwh", "inflow_es_gwh"])


def test_redatas_one_refusal_is_a_fault_in_an_old_year_and_a_wait_in_a_new_one(
    puller, server, time
):
    server.answer("/redata", REDATA_REFUSAL)
    old = puller.pull("redata", YEAR)
    assert (old.requests, "HTTP 400, Not available" in old.errors[0]) == (2, True)
    time.now = datetime(2025, 2, 2, tzinfo=UTC)
    new = puller.pull("redata", YEAR)
    assert new.errors == []
    assert new.notes == ["Not published yet: 2025-01-01 to 2025-01-31 (reservoirs, inflow)."]


def test_a_firewall_page_that_outlasts_a_pause_stops_the_source_and_is_not_stored(
    puller, home, server
):
    server.answer("/redata", FIREWALL)
    report = puller.pull("redata", YEAR)
    assert (report.requests, report.errors[0][:22]) == (2, "Blocked by the service")
    assert not home.sources.exists()
    assert not list(home.root.rglob("*.gz"))


def test_the_fuel_sources_give_back_the_market(puller, home, market):
    for source in ("world_bank", "mibgas", "eex", "sendeco2", "ecb"):
        report = puller.pull(source, YEAR)
        assert (report.errors, report.notes) == ([], [])
    assert_as_simulated(home, market, DAILY, ["gas_eur_mwh", "co2_eur_t", "usd_per_eur"])
    assert_as_simulated(home, market, GAS_FUTURES, ["price_eur_mwh"])
    assert_as_simulated(home, market, MONTHLY, ["gas_europe_eur_mwh", "coal_usd_t"])


@pytest.mark.parametrize(("source", "second"), [("mibgas", ".csv"), ("eex", ".xls")])
def test_a_missing_workbook_is_sought_in_the_other_format(puller, server, source, second):
    server.answer(".xlsx", NOT_FOUND)
    assert puller.pull(source, YEAR).added > 0
    assert server.requests[-1].path.endswith(second)


def test_a_year_that_has_not_begun_trading_is_not_published_yet(puller, server, time):
    time.now = datetime(2025, 1, 2, 9, tzinfo=UTC)
    server.answer("/sendeco2", Response(replies.sendeco2([])))
    report = puller.pull("sendeco2", YEAR)
    assert report.errors == []
    assert report.notes == ["Not published yet: 2025-01-01 to 2025-01-02 (prices)."]


def test_a_stale_world_bank_file_is_stored_and_its_gap_reported(puller, server):
    server.answer("commodity-markets", FIREWALL)
    report = puller.pull("world_bank", YEAR)
    assert report.added > 0
    assert report.notes[-1].startswith("Missing at the source: 2025-07-02 to")


def test_the_world_banks_link_is_followed_only_to_its_own_hosts(puller, server):
    with Server() as other:
        page = f'<html><a href="{other.address}/CMO-Historical-Data-Monthly.xlsx"></a></html>'
        server.answer("commodity-markets", Response(page.encode()))
        assert puller.pull("world_bank", YEAR).added > 0
        assert other.requests == []
