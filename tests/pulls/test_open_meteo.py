"""Open-Meteo on loopback, from the first pull to a week's forecast."""

import logging
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.dashboard.homes import figures_of, refresh, text_of
from tests.pipeline.test_short_term import forecast, new_home
from tests.pulls.server import NOT_FOUND, as_json
from warehouse.history import merge_sources, write_history
from warehouse.history_tables import WEATHER
from warehouse.results.short_term import Key
from warehouse.sources.clients.feeds import Span
from warehouse.sources.clients.open_meteo import POINTS, OpenMeteo
from warehouse.tables.short_term import FORECASTS

YEAR = Span(date(2025, 1, 1), date(2025, 11, 30))
TOMORROW = date(2025, 11, 6)
KEY = "s3cret+key/1"


def issues(home):
    return merge_sources(home, WEATHER)["issued_at"].unique().sort().to_list()


def test_the_first_pull_brings_120_runs_at_its_pace_and_the_next_only_todays(
    make_puller, home, server, time
):
    puller = make_puller(open_meteo={"history_days": None})
    report = puller.pull("open_meteo", YEAR)
    assert (report.requests, report.errors) == (122, [])
    assert "non-commercial use only" in report.notes[0]
    assert 60 / max(time.sleeps) * len(POINTS) < 600
    morning = datetime(2025, 11, 5, 8, 50, tzinfo=UTC)
    assert issues(home) == [morning - timedelta(days=back) for back in reversed(range(120))]
    assert {request["models"] for request in server.asked("forecast")} == {"ecmwf_ifs"}
    assert not server.asked("previous_day")
    assert puller.pull("open_meteo", YEAR).requests == 3
    assert puller.reparse("open_meteo").added == 0


def test_a_run_counts_from_when_it_came_out_or_else_from_the_download(
    make_puller, home, server, time
):
    puller, noon = make_puller(open_meteo={"history_days": 0}), time.now.replace(hour=12)
    times = {"initialisation": noon - timedelta(hours=6), "availability": noon + timedelta(hours=1)}
    about = {f"last_run_{name}_time": moment.timestamp() for name, moment in times.items()}
    server.answer("meta.json", as_json(about), times=1)
    server.answer("meta.json", NOT_FOUND)
    puller.pull("open_meteo", YEAR)
    time.now = noon + timedelta(hours=5, seconds=1)
    assert "time of the download stands in" in puller.pull("open_meteo", YEAR).notes[-1]
    assert issues(home) == [noon.replace(hour=13, minute=10), noon.replace(hour=17, minute=1)]


def test_a_missing_run_is_no_failure_and_a_refusal_gives_its_reason(puller, server):
    server.answer("run=2025-11-04", as_json({"error": True, "reason": "No such run"}, 400))
    report = puller.pull("open_meteo", YEAR)
    assert (report.missing, report.errors) == ({"archive": [date(2025, 11, 4)]}, [])
    server.answer("forecast", as_json({"error": True, "reason": "Bad latitude"}, 400))
    assert "HTTP 400, Bad latitude" in puller.pull("open_meteo", YEAR).errors[0]


def test_the_key_is_sent_and_stays_out_of_logs_errors_and_files(puller, home, server, caplog):
    puller = replace(puller, environment={"OPEN_METEO_API_KEY": KEY})
    server.answer("run=2025-11-03", as_json({"error": True, "reason": f"Not for {KEY}"}, 403))
    with caplog.at_level(logging.DEBUG):
        report = puller.pull("open_meteo", YEAR)
    assert {request["apikey"] for request in server.requests} == {KEY}
    assert (report.terms, "Not for [token]" in report.errors[0]) == ("", True)
    assert "apikey=[token]" in caplog.text
    assert "s3cret" not in caplog.text + repr(report) + "".join(map(str, home.root.rglob("*")))


@pytest.mark.parametrize(("has_token", "prefix"), [(False, ""), (True, "customer-")])
def test_customers_have_hosts_of_their_own(has_token, prefix):
    connection = type("NoRequests", (), {"has_token": has_token})()
    assert OpenMeteo(connection)._host("api") == f"https://{prefix}api.open-meteo.com"


def test_pulled_runs_end_in_a_weeks_forecast_that_no_later_run_changes(
    make_puller, home, market, tmp_path
):
    make_puller(open_meteo={"history_days": 30}).pull("open_meteo", YEAR)
    pulled, options = merge_sources(home, WEATHER), f"--horizon week --from {TOMORROW}"
    week, day = (Key(horizon, "published", TOMORROW) for horizon in ("week", "day"))
    recent = {"hourly": market["hourly"].tail(24 * 330)}
    new_home(home.root, market | recent | {"weather": pulled})
    assert "Wind, sun and demand are those" not in forecast(home, options)[1]
    rows, first = week.rows(home, FORECASTS), day.rows(home, FORECASTS)
    assert (rows["made_by"][0], first["made_by"][0]) == ("residual_load", "ensemble_on_weather")
    assert_frame_equal(*(each.select("time", "mean", r"^p\d\d$")[:24] for each in (rows, first)))
    metered = rows.join(market["hourly"], "time")
    assert metered.select(pl.corr("expected_wind_es_mw", "wind_es_mw")).item() > 0.9

    refresh(home)
    assert "Weather data by Open-Meteo.com" in text_of(home, "short-term/week.html")
    assert len(figures_of(home, "short-term/week.html", "Expected wind, solar and demand")) == 2
    assert "wind_speed_100m_kmh" in text_of(home, "data.html")

    last = pulled.filter(pl.col("issued_at") == pl.max("issued_at"))
    storm = last.with_columns(wind_speed_100m_kmh=90.0)
    late = storm.with_columns(pl.col("issued_at") + timedelta(minutes=71))
    other = new_home(tmp_path / "other", market | recent | {"weather": pl.concat([pulled, late])})
    forecast(other, options)
    assert_frame_equal(week.rows(other, FORECASTS), rows)
    assert week.stamp(other, FORECASTS) == week.stamp(home, FORECASTS)

    in_time = storm.with_columns(pl.col("issued_at") + timedelta(minutes=70))
    write_history(other, WEATHER, pl.concat([pulled, in_time]))
    assert forecast(other, options)[0]["mean"].mean() < rows["mean"].mean()
