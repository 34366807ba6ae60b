"""Which outlooks are not up to date, and why."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from assets.outlook.scores import Outcomes
from assets.outlook.workspace import OUTLOOK, OutlookWorkspace
from assets.short_term.days import by_days
from assets.stage.partition import Finding, State
from dagster_project.settings import Settings
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.outlooks import failed_days, stored_days


def outlook_faults(
    home: Home, settings: Settings, months: Sequence[Month] | None, *, verify: bool = False
) -> list[Finding]:
    """Among those seen in `months`, or among all. A failure stands until its day is made."""

    def is_wanted(day: date) -> bool:
        return months is None or Month(day.year, day.month) in months

    failed = {day: reason for day, reason in failed_days(home).items() if is_wanted(day)}
    faults = [
        Finding(OUTLOOK, Month(day.year, day.month), State.FAILED, reason, str(day))
        for day, reason in failed.items()
    ]
    stored = {day for table in OUTLOOK.tables for day in stored_days(home, table) if is_wanted(day)}
    if days := sorted(stored - failed.keys()):
        partitions = OutlookWorkspace(home, settings, settings.short_term).partitions(days)
        faults += [found for each in partitions for found in each.examine(verify=verify)]
        scores = (each for span, each in Outcomes(home).partitions() if is_wanted(span.day))
        found = (finding for each in scores for finding in each.examine(verify=verify))
        faults += [finding for finding in found if finding.state is not State.MISSING]
    return faults


def outlook_lines(faults: Sequence[Finding]) -> list[str]:
    groups = defaultdict(list)
    for fault in faults:
        title = f"{fault.state:8} {fault.stage.name}"
        groups[title].append((date.fromisoformat(str(fault.part)), fault.reason))
    lines = (f"{title}, {line}" for title in sorted(groups) for line in by_days(groups[title]))
    return [line.removesuffix(": ") for line in lines]
