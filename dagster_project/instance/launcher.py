"""How the daemon starts, stops and checks on runs.

Dagster's own launcher knows only the runs of its code server: it cannot stop a command's run, or
one in another container, nor tell that a run's process has died.
"""

import multiprocessing
from collections.abc import Mapping
from typing import Any, Self

import dagster as dg
from dagster._core.launcher import CheckRunHealthResult, LaunchRunContext, RunLauncher, WorkerStatus
from dagster._serdes import ConfigurableClass, ConfigurableClassData

from dagster_project.instance.ownership import has_owner
from dagster_project.instance.run_process import carry_out
from warehouse.home import Home

# Loading these takes longer than most runs. Our own code is loaded anew, as it may have changed.
_LIBRARIES = [
    "dagster._core.storage.event_log",
    "dagster._grpc.impl",
    "duckdb",
    "holidays.countries",
    "plotly.graph_objects",
    "polars",
    "pyarrow",
    "requests",
    "scipy.signal",
    "scipy.stats",
]


def _processes() -> Any:
    """Forked from a server that has loaded the libraries, where the system allows it."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    multiprocessing.set_forkserver_preload(_LIBRARIES)
    return multiprocessing.get_context("forkserver")


class ProcessLauncher(RunLauncher, ConfigurableClass):
    """A process for each run, which `ownership` ties to it."""

    def __init__(self, inst_data: ConfigurableClassData | None = None) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._inst_data = inst_data

    @property
    def inst_data(self) -> ConfigurableClassData | None:
        return self._inst_data

    @classmethod
    def config_type(cls) -> dict[str, Any]:
        return {}

    @classmethod
    def from_config_value(cls, inst_data: ConfigurableClassData, _: Mapping[str, Any], /) -> Self:
        return cls(inst_data)

    def launch_run(self, context: LaunchRunContext) -> None:
        multiprocessing.active_children()  # It also clears away those that have ended.
        _processes().Process(target=carry_out, args=(context.dagster_run.run_id,)).start()

    def terminate(self, run_id: str) -> bool:
        if (run := self._instance.get_run_by_id(run_id)) is None or run.is_finished:
            return False
        self._instance.report_run_canceling(run)
        if run.status is dg.DagsterRunStatus.STARTED and not has_owner(Home.open(), run_id):
            self._instance.report_run_canceled(run, "The process of this run had already ended.")
        return True

    @property
    def supports_check_run_worker_health(self) -> bool:
        return True

    def check_run_worker_health(self, run: dg.DagsterRun) -> CheckRunHealthResult:
        if has_owner(Home.open(), run.run_id):
            return CheckRunHealthResult(WorkerStatus.RUNNING)
        reason = "The process of this run was stopped before it had finished."
        return CheckRunHealthResult(WorkerStatus.NOT_FOUND, reason)
