"""Brings forecasts up to date, making only what is missing, failed or stale."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from assets.evaluation.comparison import COMPARISON
from assets.forecast_graph import FORECAST_STAGES
from assets.stage import Stage, Workspace
from assets.stage.partition import State
from dagster_project.errors import CommandError
from dagster_project.making.home import after_each_forecast, prepare_home
from dagster_project.months import by_months, spans
from dagster_project.planning.findings import forget_outdated_failures
from dagster_project.planning.goals import forecast_goals, past_and_stale
from dagster_project.planning.plan import Goals, Plan, plan_for
from dagster_project.settings import Settings
from dagster_project.terminal import warn
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.marks import REQUESTED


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
    remake: bool = True,
    with_draws: bool = False,
) -> Outcome:
    """A failed month stops only itself and the months that learn from it.

    `also` names stages that are made only on request. `compare` adds the comparison to them.
    Without `remake`, a stale forecast whose delivery has begun stays as it is. `with_draws` also
    makes the working results that were pruned.
    """
    workspace, extra = prepared_workspace(home, settings), [*also, *[COMPARISON] * compare]
    kept = [] if remake else past_and_stale(workspace, months)
    usual = dict.fromkeys(months, FORECAST_STAGES) if with_draws else forecast_goals(home, months)
    goals = {month: extra if month in kept else [*usual[month], *extra] for month in months}
    plan = plan_for(workspace, goals)
    for month in set(months) - plan.impossible.keys():
        REQUESTED.set(home, str(month))
    return reach(goals, plan, home, settings)


def prepared_workspace(home: Home, settings: Settings) -> Workspace:
    prepare_home(home)
    return Workspace(home, settings)


def make_ready(plan: Plan, workspace: Workspace, months: Iterable[Month] = ()) -> None:
    """Forgets the failures that no longer say anything, and warns of damaged files."""
    for month in {*months, *(task.month for task in plan.waits)}:
        forget_outdated_failures(workspace, month)
    findings = (finding for task in plan.waits for finding in plan.findings[task])
    for reason in dict.fromkeys(f.reason for f in findings if f.state is State.DAMAGED):
        warn(f"{reason} It is damaged, and will be made again.")


def reach(goals: Goals, plan: Plan, home: Home, settings: Settings) -> Outcome:
    make_ready(plan, Workspace(home, settings), goals)
    if not plan.waits:
        return Outcome([], dict(plan.impossible))
    from dagster_project.running.execution import carry_out

    touched = {task.month for task in plan.waits}
    failures = {**plan.impossible, **carry_out(plan, home, settings)}
    made = sorted(touched.intersection(goals) - failures.keys())
    after_each_forecast(home, settings)  # A failure is shown too.
    return Outcome(made, failures)
