"""Makes the forecasts that an operation needs, and leaves past ones as they are unless asked."""

from collections.abc import Sequence

from assets.month_ahead.as_stored import StoredWorkspace
from assets.stage import Workspace
from dagster_project.errors import CommandError
from dagster_project.making.forecasts import bring_up_to_date
from dagster_project.months import require_origin_passed, spans
from dagster_project.planning.goals import past_and_stale
from dagster_project.settings import load_settings
from dagster_project.terminal import messages, warn
from dashboard.labels import STALE_REASON
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.marks import PRUNED
from warehouse.results.partitions import Stamp, read_stamp
from warehouse.schema import Table


def update_forecasts(
    home: Home, months: Sequence[Month], *, remake: bool, with_draws: bool = False
) -> Sequence[Month]:
    """Returns the months for which something was made."""
    require_origin_passed(months[-1])
    settings = load_settings(home)
    outcome = bring_up_to_date(home, settings, months, remake=remake, with_draws=with_draws)
    outcome.require_success()
    return outcome.made


def workspace_with(home: Home, month: Month, *, draws: bool = True) -> Workspace:
    """For a question about a month. It is a `StoredWorkspace` if the forecast stays stale."""
    if update_forecasts(home, [month], remake=False, with_draws=draws):
        messages.print(
            f"What {month} lacked since it was pruned has been made again."
            if PRUNED.is_on(home, str(month))
            else f"The forecast of {month} was missing or stale, and has been made."
        )
    workspace = Workspace(home, settings := load_settings(home))
    if not kept_stale(workspace, [month]):
        return workspace
    if (stored := StoredWorkspace(home, settings)).has_later_draws(month):
        warn(
            f"The draws of {month} were solved again for later months to learn from. Each hour's "
            "distribution is as stored, but its paths and drivers rest on the new draws."
        )
    return stored


def kept_stale(workspace: Workspace, months: Sequence[Month]) -> list[Month]:
    """Those that are used as stored, after a warning."""
    if kept := past_and_stale(workspace, months):
        warn(stale_warning(kept))
    return kept


def stale_warning(months: Sequence[Month], remedy: str | None = None) -> str:
    remedy = remedy or f"backfill --from {months[0]} --to {months[-1]}"
    return (
        f"Stale, and used as stored, since delivery has begun: {spans(months)}. {STALE_REASON} "
        f"`mibelcast {remedy}` makes such a month again, as a backtest."
    )


def stamp_of(home: Home, table: Table, month: Month | str, part: str | None = None) -> Stamp:
    """That of a result which has just been brought up to date."""
    if (stamp := read_stamp(home, table, str(month), part)) is None:
        raise CommandError(f"The result for {month} has gone missing. Run the command again.")
    return stamp


def warn_of(stamp: Stamp) -> None:
    for warning in stamp.warnings:
        warn(warning)
