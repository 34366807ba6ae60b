"""The daemon's sensors. Each only looks, and leaves the work to a job."""

from datetime import UTC, datetime

import dagster as dg

from assets.evaluation.scores import ScoringWorkspace
from assets.forecast_graph import FORECAST_STAGES, SCORING_STAGES, STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.outlook.workspace import OUTLOOK
from assets.stage import Workspace
from assets.stage.declaration import digest
from dagster_project.automation.backfills import is_in_hand
from dagster_project.automation.forecast_jobs import Solved, make_what_waited, refresh_after_draws
from dagster_project.automation.report_jobs import monthly_scoring, refresh_dashboard
from dagster_project.automation.webhook import send_alert
from dagster_project.instance.origins import launched_by_daemon
from dagster_project.planning.follow_up import plan_after
from dagster_project.running.runner import reasons_among
from dagster_project.settings import ScheduleSettings, load_settings
from models.calendar import Month
from warehouse.home import Home

_ON = dg.DefaultSensorStatus.RUNNING
_STATUS = dg.DagsterRunStatus
_FINISHED = [_STATUS.SUCCESS, _STATUS.FAILURE]
_UNDER_WAY = [_STATUS.QUEUED, _STATUS.STARTING, _STATUS.STARTED]
_MOST_REASONS = 20


def sensors(home: Home, settings: ScheduleSettings) -> list[dg.SensorDefinition]:
    pace = settings.sensor_seconds

    @dg.sensor(
        job=monthly_scoring,
        minimum_interval_seconds=pace,
        default_status=_ON if settings.enabled else dg.DefaultSensorStatus.STOPPED,
    )
    def prices_complete(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Scores a month once its last price is in, and again if prices or forecasts change."""
        if context.instance.get_runs_count(dg.RunsFilter(None, monthly_scoring.name, _UNDER_WAY)):
            return dg.SkipReason("The last scoring is still under way.")
        workspace = ScoringWorkspace(home, load_settings(home))
        if not (months := workspace.due()):
            return dg.SkipReason("Every month that has all its prices is scored.")
        # The key keeps a scoring that has failed from being repeated until something changes.
        wanted = (workspace.partition(s, month).wanted for month in months for s in SCORING_STAGES)
        key = f"{months[-1]} {digest(*(stamp.fingerprint for stamp in wanted))}"
        return dg.RunRequest(key)

    @dg.sensor(job=refresh_after_draws, minimum_interval_seconds=pace, default_status=_ON)
    def draws_complete(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Goes on with a month once the UI has solved its draws, or re-executed a failed run."""
        months = sorted(_months_made_by_hand(context))
        if not (months and plan_after(Workspace(home, load_settings(home)), months).waits):
            return dg.SkipReason("No run from the UI has made what anything waits for.")
        config = {make_what_waited.name: Solved(months=list(map(str, months)))}
        return dg.RunRequest(run_config=dg.RunConfig(config))

    @dg.run_failure_sensor(
        minimum_interval_seconds=pace, default_status=_ON, request_job=refresh_dashboard
    )
    def alert_on_failure(context: dg.RunFailureSensorContext) -> dg.RunRequest | None:
        """Logs why a run of the daemon or the UI failed, and posts it to the webhook, if set."""
        if not launched_by_daemon(run := context.dagster_run):
            return None
        _alert(context)
        # The dashboard shows these failures, but no materialization tells it of one.
        assets = {key.to_user_string() for key in run.asset_selection or ()}
        shown = assets & {*STAGES, OUTLOOK.name}
        waiting = dg.RunsFilter(None, refresh_dashboard.name, [_STATUS.QUEUED])
        return dg.RunRequest() if shown and not context.instance.get_runs_count(waiting) else None

    follow_inputs = dg.AutomationConditionSensorDefinition(
        "follow_inputs",
        target=dg.AssetSelection.all(),
        description="Merges the history after a download, and renews scores and the dashboard.",
        minimum_interval_seconds=pace,
        default_status=_ON,
    )
    return [prices_complete, draws_complete, alert_on_failure, follow_inputs]


def _alert(context: dg.RunFailureSensorContext) -> None:
    run = context.dagster_run
    kinds = {dg.DagsterEventType.ASSET_CHECK_EVALUATION, dg.DagsterEventType.STEP_FAILURE}
    events = [entry.get_dagster_event() for entry in context.instance.all_logs(run.run_id, kinds)]
    reasons = reasons_among(events) or [context.failure_event.message or "It was stopped."]
    lines = "\n".join(reasons).splitlines()[:_MOST_REASONS]
    assets = sorted(key.to_user_string() for key in run.asset_selection or ())
    # A run of assets that were picked in the UI belongs to a job with no telling name.
    subject = ", ".join(assets) if run.job_name.startswith("__") else run.job_name
    text = "\n".join([f"mibelcast: {subject} failed.", *lines])
    context.log.error(text)
    send_alert({"text": text, "job": subject, "run_id": run.run_id, "reasons": lines})


def _months_made_by_hand(context: dg.SensorEvaluationContext) -> set[Month]:
    """Of the draws, and of any re-executed stage, in the runs that ended since the last look."""
    since = datetime.fromisoformat(context.cursor) if context.cursor else None
    instance = context.instance
    records = instance.get_run_records(dg.RunsFilter(statuses=_FINISHED, updated_after=since))
    if records:
        context.update_cursor(max(r.update_timestamp for r in records).astimezone(UTC).isoformat())
    months = set()
    for run in (record.dagster_run for record in records):
        if not launched_by_daemon(run) or is_in_hand(instance, run):
            continue
        stages = FORECAST_STAGES if run.parent_run_id else [EQUILIBRIUM]
        keys = {dg.AssetKey(stage.name) for stage in stages}
        for entry in instance.all_logs(run.run_id, dg.DagsterEventType.ASSET_MATERIALIZATION):
            if (event := entry.get_dagster_event()).asset_key in keys and event.partition:
                months.add(Month.parse(event.partition.rpartition("|")[2]))
    return months
