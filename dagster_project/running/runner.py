"""Launches the assets from the command line, as runs that the UI shows like its own."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import dagster as dg

from assets.forecast_graph import AFTER_EACH_FORECAST, RESULT_TABLES
from assets.sources.history import history_key
from dagster_project.definitions import build_definitions
from dagster_project.errors import CommandError
from dagster_project.instance.ownership import owning_a_run
from dagster_project.instance.storage import open_instance, storage_faults
from dagster_project.running.terminal import warn
from dagster_project.settings import Settings, load_settings
from warehouse.history import lags_behind_sources
from warehouse.history_tables import HISTORY_TABLES
from warehouse.home import Home
from warehouse.sql.catalog import publish_catalog

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_PARTITION_TAG = "dagster/partition"
_RANGE_TAGS = ("dagster/asset_partition_range_start", "dagster/asset_partition_range_end")


Result = dg.ExecuteInProcessResult | dg.JobExecutionResult


class Runner:
    """Runs assets in this process."""

    def __init__(self, home: Home, settings: Settings) -> None:
        self.home, self.settings = home, settings
        self._instance = open_instance(home)
        self._definitions = build_definitions(home, settings)

    def materialize(
        self,
        assets: Sequence[dg.AssetKey | str],
        partition: str | None = None,
        partition_range: tuple[str, str] | None = None,
        config: Mapping[str, object] | None = None,
    ) -> dg.ExecuteInProcessResult:
        """One run of the assets and their checks. If it fails, the error gives the reasons."""
        result = self.attempt(assets, partition, partition_range, config)
        _require_success(result)
        return result

    def attempt(
        self,
        assets: Sequence[dg.AssetKey | str],
        partition: str | None = None,
        partition_range: tuple[str, str] | None = None,
        config: Mapping[str, object] | None = None,
    ) -> dg.ExecuteInProcessResult:
        """The same, but a failed run is returned. Each of the assets gets the `config`."""
        keys = [dg.AssetKey.from_coercible(asset) for asset in assets]
        ops = {key.to_python_identifier(): {"config": config} for key in keys if config}
        job = self._definitions.resolve_implicit_global_asset_job_def()
        with storage_faults(self.home), owning_a_run(self.home) as owner:
            result = job.execute_in_process(
                run_config={**_QUIET, "ops": ops},
                instance=self._instance,
                partition_key=partition,
                asset_selection=keys,
                raise_on_error=False,
                tags=owner | _range_tags(partition_range),
            )
        if _was_interrupted(result):
            raise KeyboardInterrupt
        return result


class ClusterRunner:
    """Has the cluster's workers run assets, and waits."""

    def __init__(self, home: Home, settings: Settings) -> None:
        self._home, self._settings, self._instance = home, settings, open_instance(home)

    def materialize(
        self,
        assets: Sequence[str],
        partition: str | None = None,
        partition_range: tuple[str, str] | None = None,
    ) -> None:
        # The workers get these very settings, even if the file changes meanwhile.
        recipe = {"root": str(self._home.root), "settings": self._settings.model_dump_json()}
        job = dg.build_reconstructable_job(
            __name__,
            cluster_run.__name__,
            reconstructable_kwargs=recipe | {"assets": list(assets)},
            reconstructor_working_directory=str(self._home.dagster),
        )
        tags = {_PARTITION_TAG: partition} if partition else _range_tags(partition_range)
        with storage_faults(self._home), owning_a_run(self._home) as owner:
            _require_success(dg.execute_job(job, self._instance, _QUIET, owner | tags))


def cluster_run(root: str, settings: str, assets: Sequence[str]) -> dg.JobDefinition:
    """The job that a worker rebuilds."""
    job = dg.define_asset_job(cluster_run.__name__, dg.AssetSelection.assets(*assets))
    definitions = build_definitions(Home.open(Path(root)), Settings.model_validate_json(settings))
    return dg.Definitions.merge(definitions, dg.Definitions(jobs=[job])).resolve_job_def(job.name)


def _range_tags(partition_range: tuple[str, str] | None) -> dict[str, str]:
    return dict(zip(_RANGE_TAGS, partition_range or (), strict=False))


def _require_success(result: Result) -> None:
    if not result.success:
        raise CommandError("\n".join(failure_reasons(result)))


def _was_interrupted(result: Result) -> bool:
    """Dagster turns Ctrl-C into a failed run, after which the next one would start."""
    errors = (getattr(event.event_specific_data, "error", None) for event in result.all_events)
    return any(error and error.cls_name == "DagsterExecutionInterruptedError" for error in errors)


def failure_reasons(result: Result) -> list[str]:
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


def refresh_history(home: Home) -> dg.ExecuteInProcessResult:
    """Merges what the sources hold into the history tables."""
    keys = [history_key(table) for table in HISTORY_TABLES.values()]
    result = Runner(home, load_settings(home)).materialize(keys)
    publish_catalog(home, RESULT_TABLES)
    return result


def prepare_home(home: Home) -> None:
    """Brings in all stored data and renews the views, as after a cut-short import or a move."""
    if lags_behind_sources(home):
        refresh_history(home)
    publish_catalog(home, RESULT_TABLES)


def after_each_forecast(home: Home, settings: Settings) -> None:
    """Refreshes what shows the stored forecasts and scores, whoever made them.

    They are safe by now, so a failure here is only a warning, and must not hide one of theirs.
    """
    result = Runner(home, settings).attempt(AFTER_EACH_FORECAST)
    if not result.success:
        warn(f"The dashboard was not refreshed. {' '.join(failure_reasons(result))}")
