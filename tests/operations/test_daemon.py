"""What operators do in the UI, and what the daemon does unasked."""

import shutil
from datetime import UTC, datetime, timedelta

import dagster as dg
import polars as pl
import pytest
from playwright.sync_api import expect

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.short_term.days import tomorrow
from assets.wiring.keys import run_key
from assets.wiring.queue import MODELS_POOL
from benchmarks.browser import CHROMIUM, chromium
from dagster_project.automation.webhook import WEBHOOK_VARIABLE
from dagster_project.instance.origins import COMMAND_TAG
from models.calendar import Month
from models.simulated_market import simulate_market
from tests.operations.deployment import deployed
from tests.operations.homes import (
    AFTER_DRAWS,
    add_settings,
    draws_of,
    opened,
    published,
    solved,
    solved_since,
    unmake,
    unsolvable,
    unsolve,
    written,
)
from tests.operations.hook import SECRET, webhook
from tests.operations.processes import MIBELCAST, needs_posix, started
from tests.pipeline.small_home import MONTH
from tests.pulls.server import FIREWALL, Server
from tests.pulls.stand_in import Services
from warehouse.history import read_history
from warehouse.history_tables import HISTORY_TABLES, HOURLY
from warehouse.observations import Batch, store
from warehouse.sources.clients.pacing import Clock
from warehouse.sources.clients.registry import CLIENTS

pytestmark = needs_posix

NOW = datetime.now(UTC)
NEXT_MONTH = Month.containing(NOW) + 1
PULLED = ("omie", "energy_charts", "sendeco2")
SCHEDULED = ("daily_pull", "monthly_forecast", "check_health")
FAILURE, QUEUED = dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.QUEUED
REASON = "these inputs are not finite"
PATIENCE_MS = 180_000  # A busy machine must not fail a test.


def bring_near_today(home):
    """Gives the small home data to three weeks ago, and returns the market that goes on."""
    market = simulate_market(MONTH + 3, NEXT_MONTH, seed=5)
    cut = NOW - timedelta(days=21)
    known = {
        "hourly": market["hourly"].filter(pl.col("time") < cut),
        "daily": market["daily"].filter(pl.col("date") < NOW.date()),
    }
    store(home, [Batch(HISTORY_TABLES[name], "table", name, rows) for name, rows in known.items()])
    return market


def alert(deployment, hook, job):
    return deployment.until(lambda: next((p for p in hook.posts if p["job"] == job), None))


@pytest.fixture(scope="module")
def hook():
    with webhook() as listening:
        yield listening


@pytest.fixture(scope="module")
def deployment(first_forecast, hook, tmp_path_factory):
    root = shutil.copytree(first_forecast / "home", tmp_path_factory.mktemp("daemon") / "home")
    market = bring_near_today(opened(root)[0])
    with Server(Services(market, Clock().today)) as services:
        services.answer("/sendeco2", FIREWALL)
        add_settings(root, f'[schedules]\nhealth = "* * * * *"\nfirst_month = "{NEXT_MONTH}"')
        add_settings(root, "sensor_seconds = 8")
        add_settings(root, "[short_term]\npast_days = 7\n[pull]\nhistory_months = 1")
        add_settings(root, "first_retry_seconds = 0")
        for name in CLIENTS:
            add_settings(root, f'[pull.sources.{name}]\naddress = "{services.address}/{name}"')
            add_settings(
                root, f"seconds_between_requests = 0\nenabled = {str(name in PULLED).lower()}"
            )
        sources = opened(root)[1].pull
        assert all(sources.of(name).address.startswith("http://127.0.0.1:") for name in CLIENTS)

        with deployed(root, {WEBHOOK_VARIABLE: hook.address}) as running:
            assert not running.instance.telemetry_enabled
            yield running


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")
def test_in_a_browser_a_month_is_materialized_and_its_failed_draw_re_executed(deployment, hook):
    home, expected = deployment.home, published(deployment.home)
    unmake(home, [EQUILIBRIUM, *AFTER_DRAWS])
    with chromium() as browser:
        page = browser.new_page(base_url=deployment.address)
        page.set_default_timeout(PATIENCE_MS)
        with unsolvable(home, 4):
            page.goto("/assets/requested_forecasts")
            page.get_by_role("button", name="Materialize").first.click()
            months = page.get_by_role("dialog").get_by_role("textbox").first
            months.fill(str(MONTH))
            months.press("Enter")
            page.get_by_role("dialog").get_by_role("button", name="Launch").click()
            (failed,) = deployment.until(lambda: deployment.runs_making(EQUILIBRIUM.name, FAILURE))
        assert deployment.shown(MONTH, [3, 4, 5]) == ["MATERIALIZED", "FAILED", "MATERIALIZED"]
        page.goto(f"/assets/{EQUILIBRIUM.name}?view=partitions&partition=004|{MONTH}")
        expect(page.get_by_text(REASON).first).to_be_visible(timeout=PATIENCE_MS)
        assert f"draw 4: {REASON}" in alert(deployment, hook, EQUILIBRIUM.name)["text"]
        assert deployment.runs_of(failed.tags["dagster/backfill"]) == [failed]

        before = solved(home)
        page.goto(f"/runs/{failed.run_id}")
        page.get_by_role("button", name="Re-execute").first.click()
        page.get_by_role("button", name="Confirm").click()
        deployment.until(lambda: written(home, f"month_statistics/{MONTH}.parquet"))
        page.goto(f"/assets/combined_density?view=partitions&partition={MONTH}")
        base = page.get_by_text(f"{round(expected['mean'].mean(), 2)}", exact=True)
        expect(base.first).to_be_visible(timeout=PATIENCE_MS)
    again = deployment.runs_making(EQUILIBRIUM.name)[0]
    assert (again.parent_run_id, again.is_success) == (failed.run_id, True)
    assert deployment.shown(MONTH, [4]) == ["MATERIALIZED"]
    assert solved_since(before, home) == [(MONTH, 4)]
    assert published(home).equals(expected)
    # The dashboard follows by itself.
    shown = home / "dashboard" / "forecast" / f"{MONTH}-es.html"
    made = max(written(home, f"month_statistics/{MONTH}.parquet").values())
    deployment.until(lambda: shown.exists() and shown.stat().st_mtime_ns > made)


def test_a_backfill_of_some_draws_of_many_months(deployment):
    months, draws = (MONTH - 4).through(MONTH - 2), [6, 7]
    home = deployment.home
    expected, before = [draws_of(home, month) for month in months], solved(home)
    for month in months:
        unsolve(home, draws, month)
    wanted = [(month, draw) for month in months for draw in draws]
    runs = deployment.runs_of(deployment.backfill(EQUILIBRIUM.name, [run_key(*w) for w in wanted]))
    assert [run.is_success for run in runs] in ([True], [True, True])
    assert solved_since(before, home) == wanted
    assert all(draws_of(home, m).equals(rows) for m, rows in zip(months, expected, strict=True))


def test_a_commands_run_is_terminated_and_re_executed_from_the_ui(deployment, hook, tmp_path):
    log, place = tmp_path / "log", {"MIBELCAST_HOME": str(deployment.home)}

    def waiting(after=None):
        """The run of the dashboard, which cannot end while this test holds the pages' lock."""
        runs = deployment.runs_making("dashboard", dg.DagsterRunStatus.STARTED)
        return next((r for r in runs if COMMAND_TAG in r.tags and r.parent_run_id == after), None)

    deployment.until(lambda: all(run.is_finished for run in deployment.instance.get_runs()))
    with opened(deployment.home)[0].lock("dashboard"):
        with started([*MIBELCAST, "report"], log, place) as command:
            stopped = deployment.terminate(deployment.until(waiting).run_id)
            assert (command.wait(), stopped.status.name) == (1, "CANCELED")
        assert "terminated from the UI" in log.read_text()

        deployment.re_execute(stopped, "FROM_FAILURE")
        again = deployment.until(lambda: waiting(after=stopped.run_id))
        assert deployment.terminate(again.run_id).status.name == "CANCELED"
    assert deployment.ended(deployment.re_execute(stopped, "ALL_STEPS")).is_success
    assert "dashboard" not in [post["job"] for post in hook.posts]


def test_the_scheduled_jobs_pull_forecast_score_and_raise_alerts(deployment, hook):
    assert not any(map(deployment.runs, [*SCHEDULED, "monthly_scoring"]))
    deployment.switch("sensor", "prices_complete", on=True)
    # With no place in their pool, the backfill's runs fill the queue for as long as a test likes.
    pools = deployment.instance.event_log_storage
    pools.set_concurrency_slots(MODELS_POOL, 0)
    deployment.switch("schedule", "check_health_schedule", on=True)
    for job in ("daily_pull", "monthly_forecast"):
        deployment.launch(job)

    # One source is blocked. That raises the alarm, and stops neither the others nor the forecast.
    for job in ("daily_pull", "monthly_forecast"):
        (reason,) = alert(deployment, hook, job)["reasons"]
        assert reason.startswith("sendeco2: Blocked by the service")
    prices = read_history(opened(deployment.home)[0], HOURLY).drop_nulls("price_es_eur_mwh")
    assert prices["time"].max() > NOW - timedelta(hours=1)

    queued = deployment.until(lambda: deployment.runs_making("calibration", QUEUED))[-1]
    assert deployment.ended(deployment.launch("short_term_forecasts")).is_success
    assert written(deployment.home, f"short_term_forecasts_versions/*/day-published-{tomorrow()}@*")
    assert deployment.instance.get_run_by_id(queued.run_id).status is QUEUED

    assert "is not published" in alert(deployment, hook, "check_health")["text"]
    deployment.switch("schedule", "check_health_schedule", on=False)

    # That home had nothing but history for next month and its training months.
    pools.set_concurrency_slots(MODELS_POOL, 2)
    assert all(run.is_success for run in deployment.runs_of(queued.tags["dagster/backfill"]))
    assert published(deployment.home, NEXT_MONTH).height == NEXT_MONTH.hour_count

    deployment.until(lambda: any(run.is_success for run in deployment.runs("monthly_scoring")))
    assert [path.stem for path in written(deployment.home, "hourly_scores/2*")] == [str(MONTH)]
    records = [deployment.log, *(deployment.home / "dagster").rglob("*.*")]
    assert not [path for path in records if path.is_file() and SECRET.encode() in path.read_bytes()]
