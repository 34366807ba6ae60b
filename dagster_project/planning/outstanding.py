"""All that a home lacks: what `status` lists, and `retry` makes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from assets.evaluation.scores import ScoringWorkspace
from assets.forecast_graph import FORECAST_STAGES, ON_REQUEST, SCORING_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.hybrid import COMBINED
from assets.stage import Stage, Workspace
from assets.stage.partition import Finding, State
from dagster_project.planning.findings import examine
from dagster_project.planning.goals import forecast_goals, forecast_months, kept_as_issued
from dagster_project.planning.plan import Goals, Plan, plan_for
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.partitions import stored_months
from warehouse.tables.month_ahead import FAILURES


@dataclass(frozen=True)
class Outstanding:
    """The forecasts that should exist, the plan that would complete them, and outdated scores.

    The `kept` months are stale, but were issued, and their delivery has begun.
    """

    wanted: Sequence[Month]
    kept: Sequence[Month]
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


def find_outstanding(
    workspace: Workspace, months: Sequence[Month] | None = None, *, verify: bool = False
) -> Outstanding:
    """With no `months`, it covers the whole home, but for the forecasts that are kept as issued."""
    wanted = forecast_months(workspace.home) if months is None else months
    kept = kept_as_issued(workspace, wanted) if months is None else []
    goals = forecast_goals(workspace.home, (month for month in wanted if month not in kept))
    for stage, month in _other_faults(workspace, goals, verify=verify):
        publishes = month in kept and COMBINED in (stage, *stage.ancestors)
        if (months is None or month in months) and not publishes:
            goals.setdefault(month, []).append(stage)
    scoring = ScoringWorkspace(workspace.home, workspace.settings)
    scores = [
        finding
        for stage in SCORING_STAGES
        for month in _months_with_traces(workspace.home, stage)
        if (months is None or month in months) and scoring.can_score(stage, month)
        for finding in examine(scoring, stage, month, verify=verify)
        if finding.state is not State.MISSING
    ]
    plan = plan_for(workspace, goals, refit=True, verify=verify)
    return Outstanding(wanted, kept, goals, plan, scores)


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
