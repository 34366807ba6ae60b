"""Launches the outlook's assets for the commands."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from functools import partial

from assets.outlook.scores import OUTLOOK_SCORES
from assets.outlook.workspace import OUTLOOK, OutlookWorkspace
from assets.valuation.stage import POSITIONS
from dagster_project.errors import CommandError
from dagster_project.making.home import after_each_forecast, prepare_home
from dagster_project.progress import counting
from dagster_project.settings import Settings
from dagster_project.terminal import warn
from models.calendar import day_of
from models.outlook.periods import Span, require_passed
from models.readiness import require_inputs
from models.short_term.daily_grid import PRICE
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.results.outlooks import months_ahead

COUNTER = partial(counting, unit="done")


def ensure_outlook(home: Home, settings: Settings, span: Span) -> tuple[OutlookWorkspace, bool]:
    """Makes it unless it is up to date and at least as long, and says whether it did."""
    require_passed(span.day, datetime.now(UTC))
    prepare_home(home)
    workspace = OutlookWorkspace(home, settings, settings.short_term)
    is_short = (months_ahead(home, span.day) or 0) < span.months
    is_due = is_short or bool(workspace.partition(span.day).examine(verify=True))
    if is_due:
        _require_data(workspace, span.day)
        if faults := make_outlooks(home, settings, {span.day: span.months}):
            raise CommandError("\n".join(faults))
    return workspace, is_due


def make_outlooks(home: Home, settings: Settings, months: Mapping[date, int]) -> list[str]:
    """A run for each day, then the scores and the dashboard. Returns why any run failed."""
    from assets.short_term.scores import SHORT_TERM_SCORES
    from assets.wiring.progress import watching
    from dagster_project.running.runner import failure_reasons, runner_for

    runner = runner_for(home, settings)
    with watching(COUNTER):
        runs = [
            runner.attempt([OUTLOOK.name], str(d), config={"months": n}) for d, n in months.items()
        ]
    runs.append(runner.attempt([OUTLOOK_SCORES.name, SHORT_TERM_SCORES.name]))
    value_positions(home, settings)
    after_each_forecast(home, settings)  # A failure is shown too.
    return [reason for run in runs if not run.success for reason in failure_reasons(run)]


def value_positions(home: Home, settings: Settings) -> None:
    """Those that are kept in the home, on its latest outlook. What goes wrong is a warning."""
    if not home.position_files():
        return
    from assets.wiring.outlook import NOT_VALUED
    from dagster_project.running.runner import failure_reasons, runner_for

    run = runner_for(home, settings).attempt([POSITIONS.name])
    made = run.asset_materializations_for_node(POSITIONS.name)
    faults = [str(each.metadata[NOT_VALUED].value) for each in made]
    for fault in filter(None, faults if run.success else failure_reasons(run)):
        warn(f"Not every position was valued. {fault}")


def _require_data(workspace: OutlookWorkspace, day: date) -> None:
    """Refuses at once, so that a slip in the day leaves no failure on record."""
    times = workspace.daily.tables[HOURLY.name].drop_nulls(PRICE)["time"]
    if times.is_empty() or not day_of(times[0]) <= day <= day_of(times[-1]):
        stored = (
            f"run from {day_of(times[0])} to {day_of(times[-1])}" if len(times) else "are absent"
        )
        raise CommandError(
            f"The outlook of {day} needs that day's Spanish prices, and prices {stored}. Use "
            "`mibelcast pull` or `mibelcast import`, or choose another day with --as-of."
        )
    require_inputs(workspace.history(day))
