"""Makes what `status` lists."""

from collections.abc import Sequence
from datetime import date

from assets.evaluation.scores import SCORES
from assets.outlook.scores import OUTLOOK_SCORES
from assets.outlook.workspace import OUTLOOK
from assets.short_term.scores import SHORT_TERM_SCORES
from assets.short_term.workspace import SHORT_TERM
from assets.stage.partition import Finding, State
from dagster_project.making.forecasts import Outcome, prepared_workspace, reach
from dagster_project.making.outlook import make_outlooks
from dagster_project.making.scores import score_months
from dagster_project.making.short_term import make_forecasts
from dagster_project.planning.outstanding import Outstanding, find_outstanding
from dagster_project.settings import Settings
from dagster_project.status.outlook import outlook_faults
from dagster_project.status.short_term import find_faults, key_of
from models.calendar import Month
from models.outlook.periods import USUAL_MONTHS
from warehouse.files import remove_leftovers
from warehouse.home import Home
from warehouse.results.outlooks import months_ahead
from warehouse.results.partitions import remove_partition, stored_months


def retry_months(
    home: Home, settings: Settings, months: Sequence[Month] | None = None, *, verify: bool = False
) -> tuple[Outstanding, Outcome]:
    """What there was to do, and what came of it."""
    remove_leftovers(home.root)
    work = find_outstanding(prepared_workspace(home, settings), months, verify=verify)
    outcome = reach(work.goals, work.plan, home, settings)
    _remove_damaged(home, work.scores)
    scored = set(map(Month.parse, stored_months(home, SCORES.tables[0])))
    if outdated := {finding.month for finding in work.scores} | scored.intersection(outcome.made):
        score_months(home, settings, sorted(outdated))
    return work, outcome


def retry_short_term(
    home: Home, settings: Settings, months: Sequence[Month] | None = None, *, verify: bool = False
) -> tuple[list[Finding], list[str]]:
    """What there was to do, and why any of it failed. Points are fitted when next needed.

    A stale forecast is what was said at the time, and hindsight must not replace it unasked.
    """
    faults = [
        fault
        for fault in find_faults(home, settings, months, verify=verify)
        if fault.state is not State.STALE or fault.stage is SHORT_TERM_SCORES
    ]
    if not faults:
        return [], []
    _remove_damaged(home, faults)
    keys = [key for fault in faults if fault.stage is SHORT_TERM and (key := key_of(fault))]
    return faults, make_forecasts(home, settings, keys)


def retry_outlooks(
    home: Home, settings: Settings, months: Sequence[Month] | None = None, *, verify: bool = False
) -> tuple[list[Finding], list[str]]:
    """The same for the outlooks. Each is made as long as it was, or else as is usual."""
    found = outlook_faults(home, settings, months, verify=verify)
    faults = [f for f in found if f.state is not State.STALE or f.stage is OUTLOOK_SCORES]
    if not faults:
        return [], []
    _remove_damaged(home, [fault for fault in faults if fault.stage is OUTLOOK_SCORES])
    days = [date.fromisoformat(str(fault.part)) for fault in faults if fault.stage is OUTLOOK]
    lengths = {day: months_ahead(home, day) for day in days}
    wanted = {day: USUAL_MONTHS if count is None else count for day, count in lengths.items()}
    return faults, make_outlooks(home, settings, wanted)


def _remove_damaged(home: Home, findings: Sequence[Finding]) -> None:
    """Their stamps may be sound, and would pass them off as up to date."""
    for found in findings:
        if found.state is State.DAMAGED:
            remove_partition(home, found.stage.tables[0], str(found.month), found.part)
