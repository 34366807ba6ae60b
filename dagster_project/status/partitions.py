"""Which partitions are not up to date, and why. It reads the files, never Dagster's records."""

from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.stage.declaration import Stage, Workspace
from assets.wiring.partitions import draw_key
from assets.wiring.stage_assets import WHOLE
from models.calendar import Month
from warehouse.errors import WarehouseError
from warehouse.results.partitions import partition_file, read_failures, read_partition, read_stamp


class State(StrEnum):
    """What can be wrong with a partition."""

    FAILED = "failed"
    DAMAGED = "damaged"
    STALE = "stale"
    MISSING = "missing"


@dataclass(frozen=True)
class Finding:
    """A partition that needs attention.

    Attributes:
        draw: Only the equilibrium has one.
        model: A fit that failed, where the rest of the partition is sound.
    """

    stage: Stage
    month: Month
    state: State
    reason: str = ""
    draw: int | None = None
    model: str | None = None


def examine(
    workspace: Workspace, stage: Stage, month: Month, *, verify: bool = False
) -> list[Finding]:
    """Only the files' stamps are read, or with `verify` all their rows."""
    failures = failed_parts(workspace, stage, month)
    by_draw = stage is EQUILIBRIUM
    found = []
    for draw in range(workspace.settings.monte_carlo.draws) if by_draw else [None]:
        part = None if draw is None else draw_key(draw)
        if reason := failures.pop(part or WHOLE, None):
            found.append(Finding(stage, month, State.FAILED, reason, draw))
        elif flaw := _flaw(workspace, stage, month, part, verify=verify):
            found.append(Finding(stage, month, *flaw, draw))
    return found + [
        Finding(stage, month, State.FAILED, reason, model=model)
        for model, reason in failures.items()
    ]


def failed_parts(workspace: Workspace, stage: Stage, month: Month) -> dict[str, str]:
    """The reason for each, if it failed on today's data, settings and code."""
    return {
        failure["part"]: failure["reason"]
        for failure in read_failures(workspace.home, stage.name, str(month))
        if failure["fingerprint"] == workspace.fingerprint(stage, month)
    }


def _flaw(
    workspace: Workspace, stage: Stage, month: Month, part: str | None, *, verify: bool
) -> tuple[State, str] | None:
    flaws: dict[State, list[str]] = defaultdict(list)
    for table in stage.tables:
        address = workspace.home, table, str(month), part
        if (stamp := read_stamp(*address)) is None:
            path = partition_file(*address)
            if path.exists():
                flaws[State.DAMAGED].append(f"{path} cannot be read.")
            else:
                flaws[State.MISSING].append("")
        elif stamp.fingerprint != workspace.fingerprint(stage, month):
            flaws[State.STALE].append("")
        elif verify:
            try:
                read_partition(*address)
            except WarehouseError:
                flaws[State.DAMAGED].append(f"{partition_file(*address)} cannot be read.")
    return next(((state, " ".join(flaws[state]).strip()) for state in State if flaws[state]), None)
