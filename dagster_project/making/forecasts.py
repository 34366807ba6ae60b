"""Brings forecasts up to date, making only what is missing, failed or stale."""

from collections.abc import Sequence
from dataclasses import dataclass

from assets.evaluation.comparison import COMPARISON
from assets.forecast_graph import FORECAST_STAGES, forget_outdated_failures
from assets.stage.declaration import Stage, Workspace
from dagster_project.errors import CommandError
from dagster_project.months import by_months, spans
from dagster_project.planning.plan import Goals, Plan, Planner
from dagster_project.running.execution import carry_out
from dagster_project.running.progress import counting
from dagster_project.running.runner import after_each_forecast, prepare_home
from dagster_project.running.terminal import warn
from dagster_project.settings import Settings
from dagster_project.status.partitions import State
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.requested import record_request


@dataclass(frozen=True)
class Outcome:
    """The months for which something was made, and the reason for each month that failed."""

    made: Sequence[Month]
    failures: dict[Month, str]

    @property
    def faults(self) -> list[str]:
        return by_months(sorted(self.failures.items()))

    def require_success(self) -> None:
        if self.failures:
            made = [f"The forecasts of {spans(self.made)} were made."] if self.made else []
            raise CommandError("\n".join([*self.faults, *made]))


def bring_up_to_date(
    home: Home,
    settings: Settings,
    months: Sequence[Month],
    *,
    compare: bool = False,
    also: Sequence[Stage] = (),
) -> Outcome:
    """A failed month stops only itself and the months that learn from it.

    `also` names stages that are made only on request. `compare` adds the comparison to them.
    """
    stages = [*FORECAST_STAGES, *also, *([COMPARISON] if compare else [])]
    goals = dict.fromkeys(months, stages)
    plan = plan_for(prepared_workspace(home, settings), goals)
    for month in set(months) - plan.impossible.keys():
        record_request(home, str(month))
    return reach(goals, plan, home, settings)


def prepared_workspace(home: Home, settings: Settings) -> Workspace:
    prepare_home(home)
    return Workspace(home, settings)


def plan_for(
    workspace: Workspace, *goals: Goals, refit: bool = False, verify: bool = False
) -> Plan:
    planner = Planner(workspace, refit=refit, verify=verify)
    wanted = [pair for each in goals for pair in each.items()]
    with counting("Checking what is stored", len(wanted)) as done:
        for month, stages in wanted:
            planner.add(month, stages)
            done()
    return planner.plan


def reach(goals: Goals, plan: Plan, home: Home, settings: Settings) -> Outcome:
    workspace, touched = Workspace(home, settings), {task.month for task in plan.waits}
    for month in {*goals, *touched}:
        forget_outdated_failures(workspace, month)
    for finding in (finding for task in plan.waits for finding in plan.findings[task]):
        if finding.state is State.DAMAGED:
            warn(f"{finding.reason} It is damaged, and will be made again.")
    failures = {**plan.impossible, **carry_out(plan, home, settings)}
    made = sorted(touched.intersection(goals) - failures.keys())
    if touched:  # A failure is shown too.
        after_each_forecast(home, settings)
    return Outcome(made, failures)
