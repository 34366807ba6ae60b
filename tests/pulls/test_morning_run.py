"""The schedule before the auction, with every service on loopback."""

from datetime import UTC, datetime, timedelta

import polars as pl

from assets.short_term.days import tomorrow
from dagster_project.automation.schedules import automation
from dagster_project.making import short_term
from dagster_project.settings import Settings, load_settings
from models.calendar import Month
from models.short_term.task import DAY, ORIGIN_TIME
from models.simulated_market import simulate_market
from tests.pulls.server import FIREWALL, Server
from tests.pulls.stand_in import Services
from tests.pulls.test_pull_command import point_at
from warehouse.sources.clients.pacing import Clock
from warehouse.tables.short_term import FORECASTS, Key


def test_it_runs_between_the_origin_and_the_auction(home):
    schedules = {each.job_name: each for each in automation(home, Settings()).schedules}
    schedule = schedules["short_term_forecasts"]
    minute, hour, *every_day = schedule.cron_schedule.split()
    assert (int(hour), every_day) == (ORIGIN_TIME.hour, ["*"] * 3)
    assert int(minute) < 30
    assert schedule.execution_timezone == "Europe/Madrid"


def test_it_pulls_first_and_forecasts_although_a_source_fails(home, monkeypatch):
    monkeypatch.setattr(short_term, "HORIZONS", [DAY.name])
    now = Month.containing(datetime.now(UTC) + timedelta(days=1))
    with Server(Services(simulate_market(now - 2, now + 1, seed=5), Clock().today)) as server:
        point_at(home, server, "run.workers = 1\nshort_term.past_days = 7")
        server.answer("/energy_charts", FIREWALL)
        faults = short_term.forecast_tomorrow(home, load_settings(home))
    assert {fault.partition(":")[0] for fault in faults} == {"energy_charts"}
    rows = Key(DAY.name, "published", tomorrow()).rows(home, FORECASTS)
    assert rows["time"].equals(DAY.periods(tomorrow()))
    assert pl.read_csv(home.root / "dashboard/short-term/day.csv").height == rows.height
