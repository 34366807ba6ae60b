"""The real daemon and web server, driven through the API that the UI's pages use."""

import os
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import Popen

import dagster as dg
import requests

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.wiring.keys import months_and_draws, run_key
from dagster_project.instance.storage import open_instance
from tests.operations.homes import opened
from tests.operations.processes import MIBELCAST, free_port, is_listening, started, wait_for

# The daemon looks at backfills every 30 seconds, and Dagster has no setting for that. Its backfills
# would also give way to the other tests, while it and the UI go on polling.
_IMPATIENT_DAEMON = """
import os, sys
os.nice = lambda _: 0
if "dagster._daemon" in sys.orig_argv:
    from dagster._daemon import controller
    controller.DEFAULT_DAEMON_INTERVAL_SECONDS = 4
"""


def daemon_environment(home):
    folder = home.parent / "impatient"
    folder.mkdir(exist_ok=True)
    (folder / "sitecustomize.py").write_text(_IMPATIENT_DAEMON)
    path = os.pathsep.join(filter(None, (os.environ.get("PYTHONPATH"), str(folder))))
    busy_machine = {"DAGSTER_GRPC_TIMEOUT_SECONDS": "600"}
    tokens = dict.fromkeys(("ESIOS_TOKEN", "OPEN_METEO_API_KEY"), "")
    return {"MIBELCAST_HOME": str(home), "PYTHONPATH": path, **tokens, **busy_machine}


@contextmanager
def deployed(home, environment=()):
    port, log = free_port(), home.parent / "ui.log"
    environment = daemon_environment(home) | dict(environment)
    with (
        started([*MIBELCAST, "ui", "--port", port], log, environment) as process,
        open_instance(opened(home)[0]) as instance,
    ):
        wait_for(lambda: is_listening(port), process)
        yield Deployment(home, process, f"http://127.0.0.1:{port}", instance, log)


@dataclass
class Deployment:
    home: Path
    process: Popen
    address: str
    instance: dg.DagsterInstance
    log: Path

    def ask(self, query, **variables):
        with requests.Session() as session:
            session.trust_env = False
            body = {"query": query, "variables": variables}
            reply = session.post(f"{self.address}/graphql", json=body)
        assert "errors" not in reply.json(), reply.text
        (answer,) = reply.json()["data"].values()
        return answer

    def until(self, condition):
        return wait_for(condition, self.process)

    def ended(self, run_id):
        return self.until(lambda: (run := self.instance.get_run_by_id(run_id)).is_finished and run)

    def backfill(self, asset, partitions):
        return self.ask(
            "mutation($wanted: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams:"
            " $wanted) { ... on LaunchBackfillSuccess { backfillId } ... on Error { message } } }",
            wanted={"assetSelection": [{"path": [asset]}], "partitionNames": partitions},
        )["backfillId"]

    def runs_of(self, backfill):
        """The runs into which Dagster cut it, once all have ended."""
        self.until(lambda: self.instance.get_backfill(backfill).status.name != "REQUESTED")
        return self.instance.get_runs(dg.RunsFilter.for_backfill(backfill))

    def re_execute(self, run, strategy):
        answer = self.ask(
            "mutation($again: ReexecutionParams!) { launchRunReexecution(reexecutionParams: $again)"
            " { ... on LaunchRunSuccess { run { id } } ... on Error { message } } }",
            again={"parentRunId": run.run_id, "strategy": strategy},
        )
        assert "run" in answer, answer
        return answer["run"]["id"]

    def terminate(self, run_id):
        answer = self.ask(
            "mutation($id: String!) { terminateRun(runId: $id) { __typename } }", id=run_id
        )
        assert answer["__typename"] == "TerminateRunSuccess"
        return self.ended(run_id)

    def shown(self, month, draws):
        keys = [run_key(month, draw) for draw in draws]
        asset = dg.AssetKey(EQUILIBRIUM.name)
        status = self.instance.get_status_by_partition(asset, keys, months_and_draws(16))
        return [status[key] and status[key].name for key in keys]

    def runs(self, job, *statuses):
        return self.instance.get_runs(dg.RunsFilter(job_name=job, statuses=statuses or None))

    def runs_making(self, asset, *statuses):
        runs = self.instance.get_runs(dg.RunsFilter(statuses=statuses or None))
        return [run for run in runs if dg.AssetKey(asset) in (run.asset_selection or ())]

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

    def launch(self, job):
        place = {"repositoryLocationName": "dagster_project.definitions"}
        selector = {"jobName": job, "repositoryName": "__repository__", **place}
        answer = self.ask(
            "mutation($run: ExecutionParams!) { launchRun(executionParams: $run)"
            " { ... on LaunchRunSuccess { run { id } } ... on Error { message } } }",
            run={"selector": selector},
        )
        assert "run" in answer, answer
        return answer["run"]["id"]
