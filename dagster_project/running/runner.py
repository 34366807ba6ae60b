"""Launches the assets for a command, as runs that the UI shows, re-executes and terminates."""

import uuid
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import dagster as dg
from dagster._core.code_pointer import CustomPointer, ModuleCodePointer
from dagster._core.definitions.job_base import IJob, InMemoryJob
from dagster._core.definitions.reconstruct import ReconstructableRepository
from dagster._core.execution.api import execute_run

from dagster_project.asset_definitions import build_definitions
from dagster_project.errors import CommandError
from dagster_project.instance.origins import COMMAND_TAG, code_origin, remote_origin
from dagster_project.instance.ownership import owning
from dagster_project.instance.storage import instance_folder, open_instance, storage_faults
from dagster_project.settings import Settings
from warehouse.home import Home

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_RANGE_TAGS = ("dagster/asset_partition_range_start", "dagster/asset_partition_range_end")

Result = dg.JobExecutionResult


class Runner:
    """Runs assets in this process or, if `remote`, has the cluster's workers do it and waits."""

    def __init__(self, home: Home, settings: Settings, *, remote: bool = False) -> None:
        self.home, self.settings, self._remote = home, settings, remote
        self._instance = open_instance(home)
        self._definitions = build_definitions(home, settings, here=not remote)
        self._job = self._definitions.resolve_implicit_global_asset_job_def()

    def materialize(
        self,
        assets: Sequence[dg.AssetKey | str],
        partition: str | None = None,
        partition_range: tuple[str, str] | None = None,
        config: Mapping[str, object] | None = None,
    ) -> Result:
        """One run of the assets and their checks. If it fails, the error gives the reasons."""
        result = self.attempt(assets, partition, partition_range, config)
        if not result.success:
            raise CommandError("\n".join(failure_reasons(result)))
        return result

    def attempt(
        self,
        assets: Sequence[dg.AssetKey | str],
        partition: str | None = None,
        partition_range: tuple[str, str] | None = None,
        config: Mapping[str, object] | None = None,
    ) -> Result:
        """The same, but a failed run is returned. Each of the assets gets the `config`."""
        keys = set(map(dg.AssetKey.from_coercible, assets))
        steps = [key.to_python_identifier() for key in keys]
        tags = dict(zip(_RANGE_TAGS, partition_range or (), strict=False))
        if partition is not None:
            tags |= self._job.get_tags_for_partition_key(partition, keys)
        return self._run(self._job, dict.fromkeys(steps, config) if config else {}, tags, keys)

    def attempt_job(self, name: str, config: Mapping[str, object]) -> Result:
        """One run of a job that has no assets. Each of its steps gets the `config`."""
        job = self._definitions.resolve_job_def(name)
        return self._run(job, {node.name: config for node in job.nodes}, {})

    def _run(
        self,
        job: dg.JobDefinition,
        configs: Mapping[str, object],
        tags: Mapping[str, str],
        assets: set[dg.AssetKey] | None = None,
    ) -> Result:
        run_id = str(uuid.uuid4())
        ops = {step: {"config": config} for step, config in configs.items()}
        with storage_faults(self.home), owning(self.home, self._instance, run_id):
            run = self._instance.create_run_for_job(
                job,
                run_id=run_id,
                run_config={**_QUIET, "ops": ops},
                tags={COMMAND_TAG: "true", **tags},
                asset_selection=assets,
                remote_job_origin=remote_origin(job.name),
                job_code_origin=code_origin(job.name),
            )
            executable = self._for_workers() if self._remote else InMemoryJob(job)
            result = execute_run(executable, run, self._instance)
        if _was_interrupted(result) and not _was_terminated(result):
            raise KeyboardInterrupt
        return result

    def _for_workers(self) -> IJob:
        # The workers get these very settings, even if the file changes meanwhile.
        recipe = [str(self.home.root), self.settings.model_dump_json()]
        builder = ModuleCodePointer(__name__, cluster_repository.__name__, str(self.home.dagster))
        repository = ReconstructableRepository(CustomPointer(builder, recipe, []))
        return repository.get_reconstructable_job(self._job.name)


def runner_for(home: Home, settings: Settings, *, remote: bool = False) -> Runner:
    """The same one for all of a process's runs, since opening it takes longer than many of them."""
    return _runner(home, settings, remote, instance_folder(home))


@lru_cache(maxsize=2)
def _runner(home: Home, settings: Settings, remote: bool, _storage: Path) -> Runner:
    return Runner(home, settings, remote=remote)


def cluster_repository(root: str, settings: str) -> dg.RepositoryDefinition:
    """What a worker rebuilds."""
    definitions = build_definitions(Home.open(Path(root)), Settings.model_validate_json(settings))
    return definitions.get_repository_def()


def failure_reasons(result: Result | dg.ExecuteInProcessResult) -> list[str]:
    if _was_terminated(result):
        return ["The run was terminated from the UI."]
    return reasons_among(result.all_events) or ["The run was stopped."]


def reasons_among(events: Sequence[dg.DagsterEvent]) -> list[str]:
    """Why a run's checks and steps failed, each reason once."""
    checks = (event.event_specific_data for event in events)
    reasons = [
        f"{check.description}"
        for check in checks
        if isinstance(check, dg.AssetCheckEvaluation)
        and not check.passed
        and check.severity == dg.AssetCheckSeverity.ERROR
    ]
    for event in (event for event in events if event.is_step_failure):
        failure = event.step_failure_data
        if failure.user_failure_data and failure.user_failure_data.description:
            reasons.append(failure.user_failure_data.description)
        elif failure.error and not reasons:
            cause = (failure.error.cause or failure.error).message.strip()
            reasons.append(f"{event.step_key} failed: {cause}. `mibelcast ui` shows the whole log.")
    return list(dict.fromkeys(reasons))


def _was_terminated(result: Result | dg.ExecuteInProcessResult) -> bool:
    return result.dagster_run.status is dg.DagsterRunStatus.CANCELED


def _was_interrupted(result: Result) -> bool:
    """Dagster turns Ctrl-C into a failed run, after which the next one would start."""
    errors = (getattr(event.event_specific_data, "error", None) for event in result.all_events)
    return any(error and error.cls_name == "DagsterExecutionInterruptedError" for error in errors)
