"""The real daemon and web server, driven through the API that the UI's pages use."""

import shutil
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from subprocess import Popen

import dagster as dg
import polars as pl
import pytest
import requests

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.wiring.keys import months_and_draws, run_key
from dagster_project.automation.webhook import WEBHOOK_VARIABLE
from dagster_project.instance.storage import open_instance
from models.calendar import Month
from models.simulated_market import simulate_market
from tests.operations.homes import (
    AFTER_DRAWS,
    add_settings,
    draw_file,
    opened,
    published,
    rewritten_since,
    unmake,
    unsolvable,
    written,
)
from tests.operations.hook import SECRET, Hook, webhook
from tests.operations.processes import (
    MIBELCAST,
    free_port,
    is_listening,
    needs_posix,
    started,
    wait_for,
)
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


@dataclass
class Deployment:
    home: Path
    process: Popen
    address: str
    instance: dg.DagsterInstance
    hook: Hook
    log: Path

    def ask(self, query, **variables):
        with requests.Session() as session:
            session.trust_env = False
            reply = session.post(self.address, json={"query": query, "variables": variables})
        assert "errors" not in reply.json(), reply.text
        (answer,) = reply.json()["data"].values()
        return answer

    def until(self, condition):
        return wait_for(condition, self.process)

    def backfill(self, months, draws):
        """The runs into which Dagster cut it, once all have ended."""
        launched = self.ask(
            "mutation($wanted: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams:"
            " $wanted) { ... on LaunchBackfillSuccess { backfillId } ... on Error { message } } }",
            wanted={
                "assetSelection": [{"path": [EQUILIBRIUM.name]}],
                "partitionNames": [run_key(month, draw) for month in months for draw in draws],
            },
        )["backfillId"]
        keys = len(months) * len(draws)

        def ended():
            runs = self.instance.get_runs(dg.RunsFilter.for_backfill(launched))
            planned = dg.DagsterEventType.ASSET_MATERIALIZATION_PLANNED
            finished = (run for run in runs if run.is_finished)
            covered = sum(len(self.instance.all_logs(run.run_id, planned)) for run in finished)
            return covered >= keys and runs

        return self.until(ended)

    def shown(self, month, draws):
        keys = [run_key(month, draw) for draw in draws]
        asset = dg.AssetKey(EQUILIBRIUM.name)
        status = self.instance.get_status_by_partition(asset, keys, months_and_draws(16))
        return [status[key] and status[key].name for key in keys]

    def runs(self, job):
        return self.instance.get_runs(dg.RunsFilter(job_name=job))

    def switch(self, kind, name, *, on):
        listed = self.ask(
            "{ repositoriesOrError { ... on RepositoryConnection { nodes { name location { name }"
            " schedules { name scheduleState { id } } } } } }"
        )["nodes"][0]
        if on:
            place = f'repositoryName: "{listed["name"]}", {kind}Name: "{name}",'
            place += f' repositoryLocationName: "{listed["location"]["name"]}"'
            self.ask(
                f"mutation {{ start{kind.title()}({kind}Selector: {{{place}}}) {{ __typename }} }}"
            )
        else:
            (state,) = (s["scheduleState"]["id"] for s in listed["schedules"] if s["name"] == name)
            self.ask(f'mutation {{ stopRunningSchedule(id: "{state}") {{ __typename }} }}')

    def alert(self, job):
        return self.until(lambda: next((p for p in self.hook.posts if p["job"] == job), None))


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


@pytest.fixture(scope="module")
def deployment(first_forecast, tmp_path_factory):
    folder = tmp_path_factory.mktemp("daemon")
    root, port = shutil.copytree(first_forecast / "home", folder / "home"), free_port()
    market = bring_near_today(opened(root)[0])
    with Server(Services(market, Clock().today)) as services, webhook() as hook:
        services.answer("/sendeco2", FIREWALL)
        every_minute = (f'{name} = "* * * * *"' for name in ("pull", "forecast", "health"))
        schedules = ["[schedules]", *every_minute, f'first_month = "{NEXT_MONTH}"']
        add_settings(root, "\n".join([*schedules, "sensor_seconds = 8"]))
        add_settings(root, "[pull]\nhistory_months = 1")
        for name in CLIENTS:
            add_settings(root, f'[pull.sources.{name}]\naddress = "{services.address}/{name}"')
            add_settings(
                root, f"seconds_between_requests = 0\nenabled = {str(name in PULLED).lower()}"
            )
        sources = opened(root)[1].pull
        assert all(sources.of(name).address.startswith("http://127.0.0.1:") for name in CLIENTS)

        log = folder / "ui.log"
        place = {"MIBELCAST_HOME": str(root), WEBHOOK_VARIABLE: hook.address, "ESIOS_TOKEN": ""}
        place["DAGSTER_GRPC_TIMEOUT_SECONDS"] = "600"  # For a busy machine.
        with (
            started([*MIBELCAST, "ui", "--port", port], log, place) as process,
            open_instance(opened(root)[0]) as instance,
        ):
            wait_for(lambda: is_listening(port), process)
            assert not instance.telemetry_enabled
            yield Deployment(root, process, f"http://127.0.0.1:{port}/graphql", instance, hook, log)


def test_a_failed_draw_is_shown_and_its_rerun_refreshes_the_forecast(deployment):
    home, expected = deployment.home, published(deployment.home)
    unmake(home, [EQUILIBRIUM, *AFTER_DRAWS])
    with unsolvable(home, 4):
        (run,) = deployment.backfill([MONTH], range(16))
    assert run.is_failure
    assert deployment.shown(MONTH, [3, 4, 5]) == ["MATERIALIZED", "FAILED", "MATERIALIZED"]
    page = deployment.ask(
        'query($key: String!) { assetOrError(assetKey: {path: ["equilibrium_runs"]}) {'
        " ... on Asset { assetObservations(partitions: [$key]) { description } } } }",
        key=run_key(MONTH, 4),
    )
    assert "these inputs are not finite" in page["assetObservations"][0]["description"]
    assert "draw 4: these inputs are not finite" in deployment.alert(EQUILIBRIUM.name)["text"]
    assert not deployment.runs("refresh_after_draws")

    before = written(home)
    deployment.backfill([MONTH], [4])
    deployment.until(lambda: any(run.is_finished for run in deployment.runs("refresh_after_draws")))
    assert deployment.shown(MONTH, [4]) == ["MATERIALIZED"]
    assert rewritten_since(before, home) == [draw_file(home, 4)]
    assert published(home).equals(expected)


def test_a_backfill_of_some_draws_of_many_months(deployment):
    months, draws = (MONTH - 4).through(MONTH - 2), [6, 7]
    paths = [draw_file(deployment.home, draw, month) for month in months for draw in draws]
    expected, before = list(map(pl.read_parquet, paths)), written(deployment.home)
    for path in paths:
        path.unlink()
    runs = deployment.backfill(months, draws)
    assert [run.is_success for run in runs] in ([True], [True, True])
    assert rewritten_since(before, deployment.home) == paths
    assert all(map(pl.DataFrame.equals, map(pl.read_parquet, paths), expected))


def test_the_schedules_pull_forecast_score_and_raise_alerts(deployment):
    assert not any(map(deployment.runs, [*SCHEDULED, "monthly_scoring"]))
    deployment.switch("sensor", "prices_complete", on=True)
    for job in SCHEDULED:
        deployment.switch("schedule", f"{job}_schedule", on=True)
    waiting = set(SCHEDULED)
    while waiting:
        job = deployment.until(lambda: next(filter(deployment.runs, waiting), None))
        deployment.switch("schedule", f"{job}_schedule", on=False)
        waiting.remove(job)

    assert "is not published" in deployment.alert("check_health")["text"]
    # One source is blocked. That raises the alarm, and stops neither the others nor the forecast.
    for job in ("daily_pull", "monthly_forecast"):
        (reason,) = deployment.alert(job)["reasons"]
        assert reason.startswith("sendeco2: Blocked by the service")
    prices = read_history(opened(deployment.home)[0], HOURLY).drop_nulls("price_es_eur_mwh")
    assert prices["time"].max() > NOW - timedelta(hours=1)
    assert published(deployment.home, NEXT_MONTH).height == NEXT_MONTH.hour_count

    deployment.until(lambda: any(run.is_success for run in deployment.runs("monthly_scoring")))
    assert [path.stem for path in written(deployment.home, "hourly_scores/2*")] == [str(MONTH)]
    records = [deployment.log, *(deployment.home / "dagster").rglob("*.*")]
    assert not [path for path in records if path.is_file() and SECRET.encode() in path.read_bytes()]
