"""What is downloaded when, and what survives a fault."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from tests.pulls import replies
from tests.pulls.server import NOT_FOUND, Response, closed_address
from tests.pulls.stand_in import market_day
from warehouse.errors import WarehouseError
from warehouse.history import merge_sources
from warehouse.history_tables import DAILY, HOURLY, QUARTER_HOURLY, WEEKLY
from warehouse.home import Home
from warehouse.sources.clients.feeds import Feed, Span, spans_of
from warehouse.sources.clients.puller import Puller
from warehouse.sources.clients.settings import PullSettings
from warehouse.sources.esios_indicators import INDICATORS

TODAY = date(2025, 11, 5)
RECENT = Span(date(2025, 10, 28), date(2025, 11, 30))
JUNE = Span(date(2025, 6, 1), date(2025, 6, 30))


def days_asked(server):
    return sorted({request["filename"][13:21] for request in server.asked("filename")})


def test_tomorrow_is_not_published_yet_and_is_never_stored_as_zero(puller, home):
    report = puller.pull("omie", RECENT)
    assert (report.errors, report.notes) == ([], ["Not published yet: 2025-11-06 (prices)."])
    assert merge_sources(home, QUARTER_HOURLY).select(market_day().max()).item() == TODAY


def test_a_second_pull_asks_only_for_days_that_may_have_changed(puller, server, services, home):
    puller.pull("omie", RECENT)
    server.recover()
    services.revise("hourly", "price_es_eur_mwh", market_day() == date(2025, 11, 4), by=1)
    report = puller.pull("omie", RECENT)
    assert days_asked(server) == ["20251103", "20251104", "20251105", "20251106"]
    assert (report.added, report.revised) == (0, 96)


def test_a_day_is_final_only_once_it_was_downloaded_after_its_last_revision(puller, server, time):
    span = Span(RECENT.first, TODAY)
    puller.pull("omie", span)
    time.now += timedelta(days=30)
    assert puller.pull("omie", span).requests == 3
    assert puller.pull("omie", span).requests == 0
    assert puller.pull("omie", span, refresh=True).requests == 9


def test_a_hole_in_old_data_is_reported_and_asked_for_again_a_week_later(puller, server, time):
    span = Span(date(2025, 6, 9), date(2025, 6, 11))
    server.answer("20250610", NOT_FOUND)
    server.answer("10_06_2025", NOT_FOUND)
    assert puller.pull("omie", span).notes == ["Missing at the source: 2025-06-10 (prices)."]
    server.recover()
    assert puller.pull("omie", span).requests == 0
    time.now += timedelta(days=7)
    assert puller.pull("omie", span).added == 48


def test_an_interrupted_pull_resumes_where_it_stopped(puller, server, home):
    def interrupt(done, total):
        if done == 11:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        puller.pull("omie", JUNE, progress=interrupt)
    assert len(merge_sources(home, HOURLY)) == 11 * 24
    assert puller.pull("omie", JUNE).requests == 19
    assert len(merge_sources(home, HOURLY)) == 30 * 24


def test_a_long_pull_stores_as_it_goes_and_reports_its_progress(puller, home):
    steps = []
    stored_at_25 = []

    def watch(done, total):
        steps.append((done, total))
        if done == 25:
            stored_at_25.append(len(merge_sources(home, HOURLY)))

    puller.pull("omie", JUNE, progress=watch)
    assert stored_at_25 == [21 * 24]
    assert steps == sorted(steps)
    assert steps[-1] == (30, 30)


def test_a_file_that_answers_for_more_days_than_were_asked_settles_them_too(puller):
    assert puller.pull("mibgas", JUNE).requests == 1
    assert puller.pull("mibgas", Span(date(2025, 1, 1), date(2025, 9, 30))).requests == 0


def test_kept_replies_rebuild_the_data_with_no_request(puller, server, services, home):
    puller.pull("omie", RECENT)
    services.omie_versions[TODAY] = 2
    services.revise("hourly", "price_es_eur_mwh", market_day() == TODAY, by=1)
    puller.pull("omie", RECENT)
    before = merge_sources(home, QUARTER_HOURLY)
    shutil.rmtree(home.sources)
    server.recover()
    assert puller.reparse("omie").added == 2 * len(before)
    assert merge_sources(home, QUARTER_HOURLY).equals(before)
    assert server.requests == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (replies.ecb([(date(2025, 6, 2), 110.0)]), "row 2: usd_per_eur is above 5"),
        (replies.ecb([(date(2025, 6, 2), 1.1)])[:40], "damaged or cut short"),
        (replies.sendeco2([(date(2025, 6, 2), 70.0)]), "data of sendeco2, not of ecb"),
    ],
    ids=["implausible", "cut short", "another source"],
)
def test_a_bad_reply_is_set_aside_and_loses_nothing(puller, server, home, content, message):
    puller.pull("ecb", RECENT)
    before = merge_sources(home, DAILY)
    server.answer("/ecb", Response(content), times=1)
    (error,) = puller.pull("ecb", RECENT).errors
    assert error.startswith("eurofxref-hist.zip")
    assert message in error
    assert merge_sources(home, DAILY).equals(before)
    assert len(list(home.root.rglob("eurofxref-hist.zip.gz"))) == 2
    assert puller.pull("ecb", RECENT).errors == puller.reparse("ecb").errors == []


def test_a_later_null_erases_no_stored_value(puller, server, services, home):
    puller.pull("energy_charts", RECENT)
    before = merge_sources(home, HOURLY)
    services.revise("hourly", "wind_es_mw", pl.lit(True), by=None)
    assert puller.pull("energy_charts", RECENT).revised == 0
    assert merge_sources(home, HOURLY).equals(before)


def test_a_failing_feed_leaves_the_others(make_puller, server):
    puller = make_puller(energy_charts={"days_per_request": 5})
    server.answer("/price", Response(status=500))
    report = puller.pull("energy_charts", JUNE)
    assert [error.split(",")[0] for error in report.errors] == ["price_fr"] * 3
    assert [feed.name for feed in puller.due("energy_charts", JUNE)] == ["price_fr"]


def test_every_feed_is_asked_however_many_are_broken_but_with_little_patience(puller, server):
    for number in {600, *INDICATORS} - {623}:
        server.answer(f"/{number}?", Response(status=500))
    report = puller.pull("esios", Span(date(2025, 6, 2), date(2025, 6, 2)))
    assert (len(report.errors), report.requests) == (22, 6 * 4 + 16 + 1)
    assert len(merge_sources(puller.home, WEEKLY)) == 1


def test_the_newest_days_of_every_feed_come_before_the_older_of_any(make_puller, server):
    make_puller(energy_charts={"days_per_request": 15}).pull("energy_charts", JUNE)
    ends = [request["end"] for request in server.asked("end=")]
    assert (len(ends), ends) == (12, sorted(ends, reverse=True))


def test_a_feed_from_which_more_is_read_now_is_downloaded_again(puller, home):
    puller.pull("energy_charts", JUNE)
    for ledger in home.root.rglob("ledger.json"):
        content = json.loads(ledger.read_text())
        del content["edition"]
        ledger.write_text(json.dumps(content))
    assert [puller.pull("energy_charts", JUNE).requests for _ in range(2)] == [1, 0]


def test_an_urgent_pull_runs_beside_a_long_one_and_neither_loses_the_others_days(puller):
    recent = Span(date(2025, 10, 20), date(2025, 10, 21))

    def meanwhile(done, total):
        if done == 5:
            with ThreadPoolExecutor() as other:
                urgent = other.submit(replace(puller, urgent=True).pull, "omie", recent)
                assert urgent.result(timeout=30).requests == 2

    puller.pull("omie", JUNE, progress=meanwhile)
    assert puller.due("omie", JUNE) == puller.due("omie", recent) == {}
    assert puller.reparse("omie").unchanged == 2 * (30 * 24 + 2 * 96)


def test_an_unreachable_source_leaves_its_days_due(make_puller):
    puller = make_puller(omie={"address": closed_address()})
    (error,) = puller.pull("omie", JUNE).errors
    assert error.startswith("No network")
    assert list(puller.due("omie", JUNE).values()) == [list(JUNE)]


def test_a_damaged_ledger_is_named(puller, home):
    puller.pull("ecb", JUNE)
    (ledger,) = home.root.rglob("ledger.json")
    ledger.write_text("{")
    (error,) = puller.pull("ecb", JUNE).errors
    assert "ledger.json is damaged. Delete it" in error


def test_a_source_can_be_switched_off(make_puller):
    report = make_puller(eex={"enabled": False}).pull("eex", JUNE)
    assert (report.requests, report.notes) == (0, ["Switched off in mibelcast.toml."])


def test_a_simulated_home_refuses_pulls(tmp_path):
    with pytest.raises(WarehouseError, match="simulated market"):
        Puller(Home.open(tmp_path, create_simulated=True), PullSettings())


def test_mistaken_settings_are_refused(home):
    with pytest.raises(WarehouseError, match=r"no source 'omei'\. Choose from omie"):
        Puller(home, PullSettings(sources={"omei": {}}))
    with pytest.raises(ValidationError, match="write it as https://host"):
        PullSettings(sources={"omie": {"address": "mirror"}})


@settings(derandomize=True, deadline=None)
@given(
    st.sets(st.dates(date(2023, 10, 1), date(2025, 3, 1)), max_size=60),
    st.sampled_from([1, 3, 12]),
    st.none() | st.integers(1, 60),
)
def test_requests_hold_every_day_once_and_keep_within_the_limits(days, months, longest):
    groups = Feed("feed", date.min, months_per_request=months).cut(sorted(days), longest)
    assert [day for group in groups for day in group] == sorted(days)
    for group in groups:
        assert len({(day.year, (day.month - 1) // months) for day in group}) == 1
        assert (group[-1] - group[0]).days < (longest or 366)
    assert [day for span in spans_of(days) for day in span] == sorted(days)
