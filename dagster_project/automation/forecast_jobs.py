"""The jobs that bring month-ahead forecasts up to date. They plan, and a backfill does the work."""

from collections.abc import Sequence

import dagster as dg
from pydantic import Field

from assets.stage import Workspace
from assets.wiring.keys import MONTHS
from assets.wiring.queue import SOURCES_POOL
from assets.wiring.resources import HomeResource
from dagster_project.automation.backfills import PATIENT, URGENT, submit_backfill
from dagster_project.automation.daily_jobs import pull_and_merge
from dagster_project.automation.steps import HERE, Step
from dagster_project.instance.origins import launched_by_daemon
from dagster_project.making.forecasts import make_ready, prepared_workspace, reach
from dagster_project.months import by_months, next_month, spans
from dagster_project.planning.follow_up import plan_after
from dagster_project.planning.goals import forecast_goals, forecast_months, without_past_stale
from dagster_project.planning.plan import Plan, plan_for
from models.calendar import Month
from warehouse.results.marks import REQUESTED

_REQUEST = "requested_forecasts"


class Solved(dg.Config):
    """Where something was made by hand."""

    months: list[str] = Field(description="Delivery months, as YYYY-MM.")


def request_asset() -> dg.AssetsDefinition:
    @dg.asset(
        name=_REQUEST,
        group_name="operations",
        partitions_def=MONTHS,
        backfill_policy=dg.BackfillPolicy.single_run(),
    )
    def request(context: dg.AssetExecutionContext, home: HomeResource) -> None:
        """Materialize a month or a range to get its published forecast.

        That starts a backfill of every partition that is missing, failed or stale on the way
        there, those of the training months included.
        """
        with Step(context.op_execution_context, home) as step:
            months = list(map(Month.parse, context.partition_keys))
            step.faults += _forecast(step, months, URGENT if months == [next_month()] else PATIENT)

    return request


@dg.op(pool=SOURCES_POOL)
def forecast_and_catch_up(context: dg.OpExecutionContext, home: HomeResource) -> None:
    """Next month comes first, so that neither a failed source nor a long backlog delays it."""
    with Step(context, home) as step:
        pull_and_merge(step)
        month, chosen = next_month(), step.settings.schedules.first_month
        step.faults += _forecast(step, [month], URGENT)
        first = Month.parse(chosen) if chosen else min(forecast_months(step.home), default=month)
        workspace = Workspace(step.home, step.settings)
        earlier = without_past_stale(workspace, first.through(month - 1))
        step.faults += _forecast(step, earlier, PATIENT)


@dg.op
def make_what_waited(context: dg.OpExecutionContext, config: Solved, home: HomeResource) -> None:
    with Step(context, home) as step:
        months = [Month.parse(month) for month in config.months]
        plan = plan_after(prepared_workspace(step.home, step.settings), months)
        step.faults += _carry_out(step, plan, f"What waited for {spans(months)}", URGENT)


@dg.job(executor_def=HERE)
def monthly_forecast() -> None:
    """Pulls, and starts backfills of next month and of each earlier month that has no forecast."""
    forecast_and_catch_up()


@dg.job(executor_def=HERE)
def refresh_after_draws() -> None:
    """Starts a backfill of what waited for draws, or for a failed run, that the UI has made."""
    make_what_waited()


forecast_months_job = dg.define_asset_job(
    "forecast_months",
    dg.AssetSelection.assets(_REQUEST),
    description="The published forecast of a month or a range, with all that it needs.",
    executor_def=HERE,
)


def _forecast(step: Step, months: Sequence[Month], priority: int) -> list[str]:
    workspace = prepared_workspace(step.home, step.settings)
    plan = plan_for(workspace, forecast_goals(step.home, months))
    for month in set(months) - plan.impossible.keys():
        REQUESTED.set(step.home, str(month))
    return _carry_out(step, plan, f"Forecasts of {spans(months)}", priority)


def _carry_out(step: Step, plan: Plan, title: str, priority: int) -> list[str]:
    """With no daemon to hand it to, as under `dagster job execute`, it runs as a command would."""
    context, draws = step.context, step.settings.monte_carlo.draws
    if not launched_by_daemon(context.run):
        return reach({}, plan, step.home, step.settings).faults
    if plan.waits:
        make_ready(plan, Workspace(step.home, step.settings))
        backfill = submit_backfill(context.instance, plan, draws, title, priority)
        context.log.info(f"{title}: the backfill {backfill} makes them. See Runs, then Backfills.")
    return by_months(sorted(plan.impossible.items()))
