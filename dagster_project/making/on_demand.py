"""Runs forecasts from any day and what-ifs, after making the scheduled results that they need."""

from contextlib import ExitStack
from datetime import date

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.on_demand.as_of import AS_OF, lessons, outdated_months
from assets.on_demand.what_if import WHAT_IF, WhatIfConfig, what_if_stamp, workspace_for
from assets.stage.declaration import Workspace
from assets.wiring.on_demand import is_answered
from assets.wiring.partitions import FIRST_MONTH
from dagster_project.errors import CommandError
from dagster_project.making.forecasts import Outcome, plan_for, prepared_workspace, reach
from dagster_project.planning.plan import Goals
from dagster_project.running.progress import counting
from dagster_project.running.runner import Runner
from dagster_project.running.terminal import messages
from dagster_project.settings import Settings
from models.calendar import Month, parse_day
from models.readiness import require_inputs
from warehouse.home import Home


def forecast_as_of(home: Home, settings: Settings, day: date, months: list[Month]) -> Outcome:
    """Each month is a run, so a failed one stops no other. Those up to date are skipped."""
    workspace = prepared_workspace(home, settings)
    if not (outdated := outdated_months(workspace, day, months)):
        return Outcome([], {})
    _make_scheduled(workspace, settings, lessons(workspace, day))
    runner, failures = Runner(home, settings), {}
    with counting(f"Forecasting from {day}", len(outdated)) as done:
        for month in outdated:
            lead = month.ordinal - Month(day.year, day.month).ordinal
            try:
                runner.materialize([AS_OF.name], config={"as_of": str(day), "lead_months": lead})
            except CommandError as error:
                failures[month] = str(error)
            done()
    return Outcome([month for month in outdated if month not in failures], failures)


def run_what_if(home: Home, settings: Settings, config: WhatIfConfig) -> None:
    """Does nothing if that same question has an answer that is up to date."""
    month, scheduled = Month.parse(config.month), prepared_workspace(home, settings)
    day = None if config.as_of is None else parse_day(config.as_of)
    with ExitStack() as stack:
        workspace = workspace_for(stack, scheduled, month, day)
        if is_answered(
            home, WHAT_IF, config.name, what_if_stamp(workspace, month, config.definition)
        ):
            return
        require_inputs(workspace.history(month))
    if day is None:
        _make_scheduled(scheduled, settings, {month: [*EQUILIBRIUM.ancestors, EQUILIBRIUM]})
    with messages.status(f"Solving {settings.monte_carlo.draws} draws with the changes"):
        asked = config.model_dump(exclude_none=True)
        Runner(home, settings).materialize([WHAT_IF.name], config=asked)


def _make_scheduled(workspace: Workspace, settings: Settings, goals: Goals) -> None:
    if min(goals) < FIRST_MONTH:
        raise CommandError(f"This needs {min(goals)}, but months start at {FIRST_MONTH}.")
    if faults := reach(goals, plan_for(workspace, goals), workspace.home, settings).faults:
        raise CommandError("\n".join(faults))
