"""The schedule before the auction, with every service on loopback."""

from datetime import UTC, datetime, timedelta

import polars as pl

from assets.short_term.days import tomorrow
from dagster_project.automation import daily_jobs
from dagster_project.automation.schedules import automation
from dagster_project.instance.storage import open_instance
from dagster_project.running.runner import failure_reasons
from dagster_project.settings import Settings
from models.calendar import Month
from models.short_term.task import DAY, ORIGIN_TIME
from models.simulated_market import simulate_market
from tests.operations.homes import run_job
from tests.pulls.server import FIREWALL, Server
from tests.pulls.stand_in import Services
from tests.pulls.test_pull_command import point_at
from warehouse.results.short_term import Key
from warehouse.sources.clients.pacing import Clock
from warehouse.tables.short_term import FORECASTS


def test_it_runs_between_the_origin_and_the_auction(home):
    schedules = {each.job_name: each for each in automation(home, Settings()).schedules}
    schedule = schedules["short_term_forecasts"]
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
