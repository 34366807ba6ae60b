"""The daemon's sensors. Each only looks, and leaves the work to a job."""

import hashlib
from datetime import UTC, datetime

import dagster as dg

from assets.evaluation.scores import ScoringWorkspace
from assets.forecast_graph import FORECAST_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM, missing_draws
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.stage.declaration import Workspace
from assets.wiring.partitions import parse_run_key
from dagster_project.automation import jobs as routine_jobs
from dagster_project.automation.routines import fully_priced
from dagster_project.automation.webhook import send_alert
from dagster_project.instance.ownership import close_abandoned_runs
from dagster_project.planning.outstanding import forecast_months
from dagster_project.running.runner import reasons_among
from dagster_project.settings import ScheduleSettings, load_settings
from models.calendar import Month
from warehouse.home import Home

_ON = dg.DefaultSensorStatus.RUNNING
_FINISHED = [dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE]
_MOST_REASONS = 20


def sensors(home: Home, settings: ScheduleSettings) -> list[dg.SensorDefinition]:
    pace = settings.sensor_seconds

    @dg.sensor(
        job=routine_jobs.monthly_scoring,
        minimum_interval_seconds=pace,
        default_status=_ON if settings.enabled else dg.DefaultSensorStatus.STOPPED,
    )
    def prices_complete() -> dg.RunRequest | dg.SkipReason:
        """Scores a month once its last price is in, and again if prices or forecasts change."""
        workspace = ScoringWorkspace(home, load_settings(home))
        if not (months := fully_priced(workspace)):
            return dg.SkipReason("No month with a forecast has all its prices.")
        state = hashlib.sha256()
        for month in months:
            state.update(repr([*workspace.stored(month).values()]).encode())
            state.update(workspace.actual(month).tobytes())
        return dg.RunRequest(run_key=f"{months[-1]} {state.hexdigest()[:16]}")

    @dg.sensor(
        job=routine_jobs.refresh_after_draws, minimum_interval_seconds=pace, default_status=_ON
    )
    def draws_complete(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Refreshes what depends on a month, once a run from the UI has completed its draws."""
        solved = sorted(_months_solved_from_the_ui(context))
        if not (months := [str(month) for month in solved if _can_go_on(home, month)]):
            return dg.SkipReason("No run from the UI has completed draws that anything waits for.")
        config = {routine_jobs.make_what_waited.name: routine_jobs.Solved(months=months)}
        return dg.RunRequest(run_config=dg.RunConfig(config))

    @dg.sensor(minimum_interval_seconds=pace, default_status=_ON)
    def abandoned_runs(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Closes the runs whose process has died, so that they do not block the queue."""
        return dg.SkipReason(f"Closed {close_abandoned_runs(home, context.instance)} runs.")

    @dg.run_failure_sensor(minimum_interval_seconds=pace, default_status=_ON)
    def alert_on_failure(context: dg.RunFailureSensorContext) -> None:
        """Logs why a run of the daemon or the UI failed, and posts it to the webhook, if set."""
        run = context.dagster_run
        kinds = {dg.DagsterEventType.ASSET_CHECK_EVALUATION, dg.DagsterEventType.STEP_FAILURE}
        events = [
            entry.get_dagster_event() for entry in context.instance.all_logs(run.run_id, kinds)
        ]
        reasons = reasons_among(events) or [context.failure_event.message or "It was stopped."]
        lines = "\n".join(reasons).splitlines()[:_MOST_REASONS]
        assets = sorted(key.to_user_string() for key in run.asset_selection or ())
        # A run of assets that were picked in the UI belongs to a job with no telling name.
        subject = ", ".join(assets) if run.job_name.startswith("__") else run.job_name
        text = "\n".join([f"mibelcast: {subject} failed.", *lines])
        context.log.error(text)
        send_alert({"text": text, "job": subject, "run_id": run.run_id, "reasons": lines})

    return [prices_complete, draws_complete, abandoned_runs, alert_on_failure]


def _can_go_on(home: Home, month: Month) -> bool:
    workspace = Workspace(home, load_settings(home))
    stages = FORECAST_STAGES if month in forecast_months(home) else [FUNDAMENTAL]
    waiting = (s for s in stages if s is not EQUILIBRIUM and not workspace.is_current(s, month))
    return any(waiting) and not missing_draws(workspace, month)


def _months_solved_from_the_ui(context: dg.SensorEvaluationContext) -> set[Month]:
    """In the runs that have ended since the last look. A command's runs have no origin."""
    since = datetime.fromisoformat(context.cursor) if context.cursor else None
    records = context.instance.get_run_records(
        dg.RunsFilter(statuses=_FINISHED, updated_after=since)
    )
    if records:
        context.update_cursor(max(r.update_timestamp for r in records).astimezone(UTC).isoformat())
    launched = (record.dagster_run for record in records if record.dagster_run.remote_job_origin)
    events = (
        entry.get_dagster_event()
        for run in launched
        for entry in context.instance.all_logs(
            run.run_id, dg.DagsterEventType.ASSET_MATERIALIZATION
        )
    )
    draws = dg.AssetKey(EQUILIBRIUM.name)
    return {parse_run_key(e.partition)[0] for e in events if e.asset_key == draws and e.partition}
