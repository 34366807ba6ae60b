"""Which partitions of a month are not up to date. It reads the files, never Dagster's records."""

from assets.forecast_graph import SCORING_STAGES, STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM, examine_draws
from assets.stage import Stage, Workspace
from assets.stage.partition import Finding
from models.calendar import Month
from warehouse.results.partitions import read_stamp, remove_partition, stored_parts
from warehouse.tables.month_ahead import FAILURES


def examine(
    workspace: Workspace, stage: Stage, month: Month, *, verify: bool = False
) -> list[Finding]:
    if stage is EQUILIBRIUM:
        return examine_draws(workspace, month, verify=verify)
    return workspace.partition(stage, month).examine(verify=verify)


def draw_of(finding: Finding) -> int | None:
    return int(finding.part) if finding.stage is EQUILIBRIUM and finding.part else None


def forget_outdated_failures(workspace: Workspace, month: Month) -> None:
    """A failure under other data, settings or code says nothing about the month as it is now."""
    for part in stored_parts(workspace.home, FAILURES, str(month)):
        if (stage := STAGES.get(part.partition("-")[0])) is None or stage in SCORING_STAGES:
            continue  # It stands until that product is made again.
        stamp = read_stamp(workspace.home, FAILURES, str(month), part)
        if not (stamp and stamp.fingerprint == workspace.fingerprint(stage, month)):
            remove_partition(workspace.home, FAILURES, str(month), part)
