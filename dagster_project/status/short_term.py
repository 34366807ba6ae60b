"""Which short-term partitions are not up to date, and why."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from assets.short_term.days import by_days
from assets.short_term.scores import score_partitions
from assets.short_term.workspace import SHORT_TERM, SHORT_TERM_POINTS, DailyWorkspace, asset_name
from assets.stage import Partition
from assets.stage.partition import Finding, State
from dagster_project.settings import Settings
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.partitions import stored_months
from warehouse.results.short_term import Key, stored_keys
from warehouse.schema import Table
from warehouse.tables.short_term import FAILURES, FORECASTS, POINTS, PUBLISHED


def find_faults(
    home: Home, settings: Settings, months: Sequence[Month] | None, *, verify: bool = False
) -> list[Finding]:
    """Among the forecasts whose first day is in `months`, or among all.

    Only stamps are read, or with `verify` every row, the models' own points included.
    """
    if not (keys := _keys(home, (FORECASTS, FAILURES), months)):
        return []
    workspace = DailyWorkspace(home, settings.short_term, settings.market)
    scores = (p for p in score_partitions(home) if _among(p.month, months))
    points = _keys(home, (POINTS,), months) if verify else []

    def found(partition: Partition, *states: State) -> list[Finding]:
        return [each for each in partition.examine(verify=verify) if each.state in states]

    faults = []
    for partition in workspace.partitions(SHORT_TERM, keys):
        faults += found(partition, State.FAILED, State.DAMAGED, State.STALE)
    for partition in workspace.partitions(SHORT_TERM_POINTS, points):
        faults += found(partition, State.DAMAGED)
    for scored in scores:
        # The first release stamped them by file times, which say nothing once a home is copied.
        comparable = (stamp := scored.stored()) and stamp.made_at
        faults += found(scored, State.FAILED, State.DAMAGED, *[State.STALE] * bool(comparable))
    return faults


def key_of(fault: Finding) -> Key | None:
    """A month of the scores has none."""
    return Key.parse(fault.part) if fault.part else None


def fault_json(fault: Finding) -> dict[str, Any]:
    key = key_of(fault)
    return {
        "table": fault.stage.name,
        "month": str(fault.month),
        "horizon": key and key.horizon,
        "model": key and key.model,
        "first_day": key and str(key.first_day),
        "state": fault.state,
        "reason": fault.reason or None,
    }


def fault_lines(faults: Sequence[Finding]) -> list[str]:
    groups, lines = defaultdict(list), []
    for fault in faults:
        if key := key_of(fault):
            title = f"{fault.state:8} {asset_name(key.horizon)}, {key.model}"
            groups[title].append((key.first_day, fault.reason))
        else:
            lines.append(f"{fault.state:8} {fault.stage.name}, {fault.month}: {fault.reason}")
    for title, remarks in sorted(groups.items()):
        lines += [f"{title}, {line}" for line in by_days(remarks)]
    return [line.removesuffix(": ") for line in lines]


def _among(month: str, months: Sequence[Month] | None) -> bool:
    return months is None or Month.parse(month) in months


def _keys(home: Home, tables: Sequence[Table], months: Sequence[Month] | None) -> list[Key]:
    """Without what a model of another release left, which cannot be made again."""
    keys = {
        key
        for table in tables
        for month in stored_months(home, table)
        if _among(month, months)
        for key in stored_keys(home, table, month)
    }
    if all(key.model == PUBLISHED for key in keys):
        return sorted(keys)
    from models.short_term.registry import FORECASTERS

    return sorted(key for key in keys if key.model in (PUBLISHED, *FORECASTERS[key.horizon]))
