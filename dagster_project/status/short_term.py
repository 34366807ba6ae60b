"""Which short-term partitions are not up to date, and why."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from assets.short_term.assets import asset_name
from assets.short_term.days import by_days
from assets.short_term.workspace import DailyWorkspace
from dagster_project.settings import Settings
from dagster_project.status.partitions import State
from models.calendar import Month
from warehouse.errors import WarehouseError
from warehouse.home import Home
from warehouse.results.partitions import partition_file, read_partition, read_stamp, stored_months
from warehouse.schema import Table
from warehouse.tables.short_term import (
    FAILURES,
    FORECASTS,
    POINTS,
    PUBLISHED,
    REFUSED,
    SCORES,
    Key,
    stored_keys,
)


@dataclass(frozen=True)
class Fault:
    """A partition that is failed, damaged or stale: that of a key, or a month of the scores."""

    state: State
    table: Table
    subject: Key | str
    reason: str = ""

    @property
    def key(self) -> Key | None:
        return self.subject if isinstance(self.subject, Key) else None

    @property
    def place(self) -> tuple[str, str | None]:
        return self.subject.place if isinstance(self.subject, Key) else (self.subject, None)

    def as_json(self) -> dict[str, Any]:
        key = self.key
        return {
            "table": self.table.name,
            "month": self.place[0],
            "horizon": key and key.horizon,
            "model": key and key.model,
            "first_day": key and str(key.first_day),
            "state": self.state,
            "reason": self.reason or None,
        }


def find_faults(
    home: Home, settings: Settings, months: Sequence[Month] | None, *, verify: bool = False
) -> list[Fault]:
    """Among the forecasts whose first day is in `months`, or among all.

    Only stamps are read, or with `verify` every row, the models' own points included.
    """
    damaged = list(_damaged(home, months, verify=verify))
    unreadable = {(fault.table.name, fault.subject) for fault in damaged}

    def readable(table: Table) -> list[Key]:
        keys = _keys(home, table, months)
        return of_known_models([key for key in keys if (table.name, key) not in unreadable])

    stored, failed = readable(FORECASTS), readable(FAILURES)
    if not (stored or failed):
        return damaged
    workspace = DailyWorkspace(home, settings.short_term)
    faults = {k: Fault(State.STALE, FORECASTS, k) for k in workspace.outdated(FORECASTS, stored)}
    for key in failed:
        # A refusal for lack of history is an answer, for as long as that history stays the same.
        if not (key.is_noted(home, FAILURES, REFUSED) and workspace.current_stamp(FAILURES, key)):
            requested, reason = key.rows(home, FAILURES).select("requested", "reason").row(0)
            if requested:
                faults[key] = Fault(State.FAILED, FORECASTS, key, reason)
    return [*faults.values(), *damaged]


def of_known_models(keys: Sequence[Key]) -> list[Key]:
    """What a model of another release left cannot be made again."""
    if all(key.model == PUBLISHED for key in keys):
        return list(keys)
    from models.short_term.registry import FORECASTERS

    return [key for key in keys if key.model in (PUBLISHED, *FORECASTERS[key.horizon])]


def fault_lines(faults: Sequence[Fault]) -> list[str]:
    groups, lines = defaultdict(list), []
    for fault in faults:
        if key := fault.key:
            title = f"{fault.state:8} {asset_name(key.horizon)}, {key.model}"
            groups[title].append((key.first_day, fault.reason))
        else:
            lines.append(f"{fault.state:8} {fault.table.name}, {fault.subject}: {fault.reason}")
    return lines + [
        f"{title}, {line.removesuffix(': ')}"
        for title, remarks in sorted(groups.items())
        for line in by_days(remarks)
    ]


def _damaged(home: Home, months: Sequence[Month] | None, *, verify: bool) -> Iterator[Fault]:
    tables = (FORECASTS, FAILURES, POINTS) if verify else (FORECASTS, FAILURES)
    suspects = [Fault(State.DAMAGED, t, key) for t in tables for key in _keys(home, t, months)]
    suspects += [Fault(State.DAMAGED, SCORES, month) for month in _months(home, SCORES, months)]
    for suspect in suspects:
        address = home, suspect.table, *suspect.place
        # A failure's row is read in any case, for its reason.
        if not _can_be_read(*address, whole=verify or suspect.table is FAILURES):
            yield replace(suspect, reason=f"{partition_file(*address)} cannot be read.")


def _can_be_read(home: Home, table: Table, month: str, part: str | None, *, whole: bool) -> bool:
    if read_stamp(home, table, month, part) is None:
        return False
    try:
        if whole:
            read_partition(home, table, month, part)
    except WarehouseError:
        return False
    return True


def _months(home: Home, table: Table, wanted: Sequence[Month] | None) -> list[str]:
    return [m for m in stored_months(home, table) if wanted is None or Month.parse(m) in wanted]


def _keys(home: Home, table: Table, wanted: Sequence[Month] | None) -> list[Key]:
    months = _months(home, table, wanted)
    return [key for month in months for key in stored_keys(home, table, month)]
