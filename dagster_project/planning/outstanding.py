"""All that a home lacks: what `status` lists, and what `retry` and the monthly run make."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from assets.evaluation.scores import SCORES, ScoringWorkspace
from assets.forecast_graph import FORECAST_STAGES, ON_REQUEST
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.hybrid import COMBINED
from assets.stage.declaration import Stage, Workspace
from dagster_project.making.forecasts import Outcome, plan_for, prepared_workspace, reach
from dagster_project.making.scores import score_months
from dagster_project.planning.plan import Goals, Plan
from dagster_project.settings import Settings
from dagster_project.status.partitions import Finding, State, examine
from models.calendar import Month
from warehouse.files import remove_leftovers
from warehouse.home import Home
from warehouse.results.partitions import remove_partition, stored_months
from warehouse.results.requested import requested_months
from warehouse.tables.month_ahead import FAILURES


@dataclass(frozen=True)
class Backlog:
    """The forecasts that should exist, the plan that would complete them, and outdated scores."""

    months: Sequence[Month]
    goals: Goals
    plan: Plan
    scores: Sequence[Finding]

    @property
    def findings(self) -> list[Finding]:
        planned = (finding for task in self.plan.waits for finding in self.plan.findings[task])
        return sorted([*planned, *self.scores], key=lambda finding: finding.month)

    @property
    def is_empty(self) -> bool:
        return not (self.findings or self.plan.impossible)


def forecast_months(home: Home) -> list[Month]:
    """Those that were ever asked for or published."""
    names = {*requested_months(home), *stored_months(home, COMBINED.tables[0])}
    return sorted(map(Month.parse, names))


def find_backlog(
    workspace: Workspace,
    months: Sequence[Month] | None = None,
    *,
    refit: bool = True,
    verify: bool = False,
) -> Backlog:
    """With no `months`, it covers the whole home."""
    wanted = forecast_months(workspace.home) if months is None else months
    goals = {month: list(FORECAST_STAGES) for month in wanted}
    for stage, month in _other_faults(workspace, goals, verify=verify):
        if months is None or month in months:
            goals.setdefault(month, []).append(stage)
    scoring = ScoringWorkspace(workspace.home, workspace.settings)
    scores = [
        finding
        for month in map(Month.parse, stored_months(workspace.home, SCORES.tables[0]))
        if (months is None or month in months) and scoring.stored(month)
        for finding in examine(scoring, SCORES, month, verify=verify)
    ]
    return Backlog(wanted, goals, plan_for(workspace, goals, refit=refit, verify=verify), scores)


def clear_backlog(
    home: Home,
    settings: Settings,
    months: Sequence[Month] | None = None,
    *,
    refit: bool = True,
    verify: bool = False,
) -> tuple[Backlog, Outcome]:
    """What there was to do, and what came of it."""
    remove_leftovers(home.root)
    backlog = find_backlog(prepared_workspace(home, settings), months, refit=refit, verify=verify)
    outcome = reach(backlog.goals, backlog.plan, home, settings)
    for finding in backlog.scores:
        if finding.state is State.DAMAGED:
            remove_partition(home, SCORES.tables[0], str(finding.month))
    scored = set(map(Month.parse, stored_months(home, SCORES.tables[0])))
    if outdated := {finding.month for finding in backlog.scores} | scored.intersection(
        outcome.made
    ):
        score_months(home, settings, sorted(outdated))
    return backlog, outcome


def _other_faults(
    workspace: Workspace, goals: Mapping[Month, Sequence[Stage]], *, verify: bool
) -> list[tuple[Stage, Month]]:
    """Where no forecast needs a partition, it may be missing or stale, but not failed or damaged.

    What was made on request is also kept up to date.
    """
    faults = []
    for stage in (*FORECAST_STAGES, *ON_REQUEST):
        counts = {State.FAILED, State.DAMAGED, *([State.STALE] if stage in ON_REQUEST else [])}
        for month in _months_with_traces(workspace.home, stage):
            if stage not in goals.get(month, ()) and any(
                found.state in counts for found in examine(workspace, stage, month, verify=verify)
            ):
                # The draws are solved for the sake of their distribution.
                faults += [(stage, month), *([(FUNDAMENTAL, month)] * (stage is EQUILIBRIUM))]
    return faults


def _months_with_traces(home: Home, stage: Stage) -> Iterator[Month]:
    names = {name for table in (*stage.tables, FAILURES) for name in stored_months(home, table)}
    return map(Month.parse, sorted(names))
