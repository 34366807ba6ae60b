"""What the daemon's jobs do. Each launches a command's runs, and returns its faults."""

from collections.abc import Sequence

from assets.evaluation.scores import ScoringWorkspace
from assets.forecast_graph import FORECAST_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from dagster_project.errors import CommandError
from dagster_project.making.forecasts import bring_up_to_date, plan_for, prepared_workspace, reach
from dagster_project.making.pulls import Pull
from dagster_project.making.scores import score_months
from dagster_project.months import by_months, next_month
from dagster_project.planning.outstanding import clear_backlog, forecast_months
from dagster_project.planning.plan import Task
from dagster_project.running.runner import refresh_history
from dagster_project.settings import Settings
from models.calendar import Month
from warehouse.home import Home


def pull_latest(
    home: Home, settings: Settings, sources: Sequence[str] = (), since: Month | None = None
) -> list[str]:
    """By default from every source, and as far back as the settings say."""
    if home.simulated:
        return []
    first, last = (str(since), str(next_month())) if since else (None, None)
    outcomes = Pull(home, settings, sources).download(first, last, refresh=False)
    faults = [f"{outcome.source}: {error}" for outcome in outcomes for error in outcome.errors]
    try:
        refresh_history(home)
    except CommandError as error:
        faults.append(str(error))
    return faults


def forecast_and_catch_up(home: Home, settings: Settings, month: Month) -> list[str]:
    """The month comes first, so that neither a failed source nor a long backlog delays it."""
    faults = pull_latest(home, settings)
    failures = bring_up_to_date(home, settings, [month]).failures
    chosen = settings.schedules.first_month
    first = Month.parse(chosen) if chosen else min(forecast_months(home), default=month)
    failures |= clear_backlog(home, settings, first.through(month - 1), refit=False)[1].failures
    return [*by_months(sorted(failures.items())), *faults]


def fully_priced(workspace: ScoringWorkspace) -> list[Month]:
    """The months with a forecast and a price for every hour."""
    return [
        month
        for month in forecast_months(workspace.home)
        if workspace.stored(month) and workspace.priced_hours(month) == month.hour_count
    ]


def score_finished_months(home: Home, settings: Settings) -> list[str]:
    score_months(home, settings, fully_priced(ScoringWorkspace(home, settings)))
    return []


def refresh_after_draws(home: Home, settings: Settings, solved: Sequence[Month]) -> list[str]:
    """Makes what was waiting for these months' draws, later months included. It solves none."""
    workspace = prepared_workspace(home, settings)
    waiting = [month for month in forecast_months(home) if month > min(solved)]
    after_draws = [stage for stage in FORECAST_STAGES if EQUILIBRIUM in stage.ancestors]
    # A stage that learns from no earlier month can be made even where a forecast cannot.
    self_contained = [s for s in after_draws if not any(x.learns_from for x in (s, *s.ancestors))]
    goals = dict.fromkeys([*solved, *waiting], after_draws)
    plan = plan_for(workspace, dict.fromkeys(solved, self_contained), goals)

    possible: set[Task] = set()
    affected: set[Task] = set()
    for task, waits in plan.waits.items():
        if task.stage in after_draws and waits <= possible:
            possible.add(task)
            if task.month in solved or waits & affected:
                affected.add(task)
    return reach(goals, plan.only(affected), home, settings).faults
