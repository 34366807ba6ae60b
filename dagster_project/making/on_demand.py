"""Answers requests for the products on demand, after making the scheduled results they need."""

from datetime import date
from typing import TYPE_CHECKING

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.on_demand.as_of import FORECAST_AS_OF, request_for, training_partitions
from assets.on_demand.what_if import WHAT_IF_RUN, WhatIfRequest, workspace_for
from assets.stage import Partition, Workspace
from assets.stage.fan_out import available_cores
from assets.stage.on_demand import OnDemand, Request
from assets.stage.workspace import FIRST_MONTH
from dagster_project.errors import CommandError
from dagster_project.making.forecasts import Outcome, prepared_workspace, reach
from dagster_project.planning.plan import Goals, plan_for
from dagster_project.progress import counting
from dagster_project.settings import Settings
from dagster_project.terminal import messages
from models.calendar import Month
from models.readiness import require_inputs
from warehouse.home import Home

if TYPE_CHECKING:
    from dagster_project.running.workers import Work


def answer(
    product: OnDemand[Request], request: Request, workspace: Workspace, settings: Settings
) -> Partition:
    """Runs the product's asset, unless the same request has a sound answer that is up to date."""
    partition = product.partition(workspace, request)
    if partition.examine(verify=True):
        _require_made(product, request, workspace.home, settings)
    return partition


def forecast_as_of(home: Home, settings: Settings, day: date, months: list[Month]) -> Outcome:
    """Each month is a run, so a failed one stops no other. Those up to date are skipped."""
    workspace = prepared_workspace(home, settings)
    stored = {m: FORECAST_AS_OF.partition(workspace, request_for(day, m)) for m in months}
    if not (outdated := [month for month in months if stored[month].examine(verify=True)]):
        return Outcome([], {})
    from dagster_project.running.workers import open_workers

    _make_scheduled(workspace, settings, training_partitions(workspace, day))
    workers = min(settings.run.workers or available_cores(), len(outdated))
    with (
        open_workers(workers, home, settings) as start,
        counting(f"Forecasting from {day}", len(outdated)) as done,
    ):
        runs = {}
        for month in outdated:
            runs[month] = start(_work(FORECAST_AS_OF, request_for(day, month)))
            runs[month].add_done_callback(lambda _: done())
        failures = {month: reason for month, run in runs.items() if (reason := run.result())}
    return Outcome([month for month in outdated if month not in failures], failures)


def run_what_if(home: Home, settings: Settings, request: WhatIfRequest) -> None:
    month, scheduled = Month.parse(request.month), prepared_workspace(home, settings)
    if not WHAT_IF_RUN.partition(scheduled, request).examine(verify=True):
        return
    with workspace_for(scheduled, request) as workspace:
        require_inputs(workspace.history(month))
    if request.as_of is None:
        _make_scheduled(scheduled, settings, {month: [*EQUILIBRIUM.ancestors, EQUILIBRIUM]})
    with messages.status(f"Solving {settings.monte_carlo.draws} draws with the changes"):
        _require_made(WHAT_IF_RUN, request, home, settings)


def _work(product: OnDemand[Request], request: Request) -> "Work":
    from dagster_project.running.workers import materializing

    return materializing([product.stage.name], config=request.model_dump(exclude_none=True))


def _require_made(
    product: OnDemand[Request], request: Request, home: Home, settings: Settings
) -> None:
    from dagster_project.running.runner import runner_for

    _work(product, request)(runner_for(home, settings))


def _make_scheduled(workspace: Workspace, settings: Settings, goals: Goals) -> None:
    if min(goals) < FIRST_MONTH:
        raise CommandError(f"This needs {min(goals)}, but months start at {FIRST_MONTH}.")
    if faults := reach(goals, plan_for(workspace, goals), workspace.home, settings).faults:
        raise CommandError("\n".join(faults))
