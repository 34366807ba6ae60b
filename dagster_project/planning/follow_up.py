"""What can go on once someone has made part of a month by hand."""

from collections.abc import Sequence

from assets.forecast_graph import FORECAST_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM, missing_draws
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.stage import Workspace
from assets.stage.partition import State
from dagster_project.planning.goals import forecast_goals, forecast_months, without_past_stale
from dagster_project.planning.plan import Plan, Task, plan_for
from models.calendar import Month

_AFTER_DRAWS = [stage for stage in FORECAST_STAGES if EQUILIBRIUM in stage.ancestors]
# A stage that learns from no earlier month can be made even where a forecast cannot.
_SELF_CONTAINED = [s for s in _AFTER_DRAWS if not any(x.learns_from for x in (s, *s.ancestors))]


def plan_after(workspace: Workspace, made: Sequence[Month]) -> Plan:
    """What waited for those months, in later ones too, and waits for no failure any more.

    Only a forecast that was asked for gets more draws solved.
    """
    waiting = (month for month in forecast_months(workspace.home) if month >= min(made))
    goals = forecast_goals(workspace.home, without_past_stale(workspace, waiting))
    unused = (month for month in made if not workspace.is_current(FUNDAMENTAL, month))
    solved = [month for month in unused if not missing_draws(workspace, month)]
    plan = plan_for(workspace, dict.fromkeys(solved, _SELF_CONTAINED), goals)

    possible: set[Task] = set()
    affected: set[Task] = set()
    for task, waits in plan.waits.items():
        failed = any(finding.state is State.FAILED for finding in plan.findings[task])
        if not failed and waits <= possible:
            possible.add(task)
            if task.month in made or waits & affected:
                affected.add(task)
    return plan.only(affected)
