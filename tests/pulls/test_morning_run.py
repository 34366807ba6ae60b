"""The schedule before the auction, with every service on loopback."""

from datetime import UTC, datetime, timedelta

import dagster as dg
import polars as pl
import pytest

from assets.short_term.days import tomorrow
from dagster_project.automation import daily_jobs
from dagster_project.automation.schedules import automation
from dagster_project.instance.storage import open_instance
from dagster_project.running.runner import failure_reasons
from dagster_project.settings import Settings
from models.calendar import Month
from models.outlook.periods import Span, latest_day
from models.short_term.task import DAY, ORIGIN_TIME
from models.simulated_market import simulate_market
from tests.dashboard.homes import text_of
from tests.operations.homes import run_job
from tests.pulls.server import FIREWALL, Server
from tests.pulls.stand_in import Services
from tests.pulls.test_pull_command import point_at
from tests.support import record_clock
from warehouse.history_tables import HISTORY_TABLES
from warehouse.observations import Batch, store
from warehouse.results.outlooks import place_of
from warehouse.results.record import issued_version
from warehouse.results.short_term import Key
from warehouse.sources.clients.pacing import Clock
from warehouse.tables.outlook import OUTLOOK_HOURS
from warehouse.tables.short_term import FORECASTS


@pytest.mark.parametrize("job", ["short_term_forecasts", "daily_outlook"])
def test_it_runs_between_the_origin_and_the_auction(home, job):
    schedules = {each.job_name: each for each in automation(home, Settings()).schedules}
    schedule = schedules[job]
    minute, hour, *every_day = schedule.cron_schedule.split()
    assert (int(hour), every_day) == (ORIGIN_TIME.hour, ["*"] * 3)
    assert int(minute) < 30
    assert schedule.execution_timezone == "Europe/Madrid"


def test_it_pulls_first_and_forecasts_although_a_source_fails_and_another_is_busy(
    home, monkeypatch
):
    monkeypatch.setattr(daily_jobs, "HORIZONS", [DAY.name])
    now = Month.containing(datetime.now(UTC) + timedelta(days=1))
    with Server(Services(simulate_market(now - 2, now + 1, seed=5), Clock().today)) as server:
        point_at(home, server, "run.workers = 1\nshort_term.past_days = 7")
        server.answer("/energy_charts", FIREWALL)
        with home.lock("pull-omie"):  # As a long pull holds it.
            result = run_job(home.root, "short_term_forecasts")
    (reason,) = failure_reasons(result)
    made = {key.path[0] for key in open_instance(home).get_asset_keys()}
    assert {"omie_downloads", "hourly_history", "day_ahead_forecast", "dashboard"} <= made
    assert {fault.partition(":")[0] for fault in reason.splitlines()} == {"energy_charts"}
    rows = Key(DAY.name, "published", tomorrow()).rows(home, FORECASTS)
    assert rows["time"].equals(DAY.periods(tomorrow()))
    assert pl.read_csv(home.root / "dashboard/short-term/day.csv").height == rows.height


def test_the_outlook_is_issued_although_every_source_is_down(home, monkeypatch):
    day = latest_day(datetime.now(UTC))
    month = Month(day.year, day.month)
    monkeypatch.setattr(daily_jobs, "Span", lambda day: Span(day, 1))
    tables = simulate_market(month - 14, month + 1, seed=5)
    store(home, [Batch(HISTORY_TABLES[name], "table", name, rows) for name, rows in tables.items()])
    with Server(lambda _: FIREWALL) as server:
        small = "monte_carlo.draws = 8\nmarket.calibration_months = 1\noutlook.training_months = 0"
        point_at(home, server, f"run.workers = 1\nshort_term.past_days = 7\n{small}")
        with record_clock(Span(day).origin):
            result = run_job(home.root, "daily_outlook")
    assert "omie" in "".join(failure_reasons(result))
    assert open_instance(home).get_materialized_partitions(dg.AssetKey("outlook")) == {str(day)}
    assert issued_version(home, OUTLOOK_HOURS, *place_of(day))
    assert "This forecast was issued" in text_of(home)
