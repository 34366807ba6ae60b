"""Which partitions of a month are not up to date. It reads the files, never Dagster's records."""

from assets.forecast_graph import SCORING_STAGES, STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM, examine_draws
from assets.stage import Stage, Workspace
from assets.stage.partition import Finding, State
from models.calendar import Month
from warehouse.results.draws import draw_key
from warehouse.results.partitions import partition_file, read_stamp, remove_partition, stored_parts
from warehouse.tables.month_ahead import FAILURES


def examine(
    workspace: Workspace, stage: Stage, month: Month, *, verify: bool = False
) -> list[Finding]:
    if not _has_traces(workspace, stage, month):  # Then its fingerprint need not be worked out.
        draws = range(workspace.draw_count(month))
        parts = map(draw_key, draws) if stage is EQUILIBRIUM else [None]
        return [Finding(stage, month, State.MISSING, part=part) for part in parts]
    if stage is EQUILIBRIUM:
        return examine_draws(workspace, month, verify=verify)
    return workspace.partition(stage, month).examine(verify=verify)


def _has_traces(workspace: Workspace, stage: Stage, month: Month) -> bool:
    files = (partition_file(workspace.home, t, str(month)) for t in (*stage.tables, FAILURES))
    return any(file.exists() or file.with_suffix("").exists() for file in files)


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
