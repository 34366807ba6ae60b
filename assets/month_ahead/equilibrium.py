"""The equilibrium runs: each draw of a month is up to date, stale or failed by itself."""

from collections.abc import Sequence

import polars as pl

from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.dispatches import by_hour
from assets.month_ahead.scenarios import SCENARIOS
from assets.stage import Stage, Workspace
from assets.stage.partition import Finding, State
from models.calendar import Month
from solvers.arrays import Floats
from warehouse.results.draws import damaged_files, draw_key, draw_stamps, read_draws, sound_draws
from warehouse.results.partitions import Stamp, read_failures
from warehouse.tables.month_ahead import EQUILIBRIUM_RUNS

EQUILIBRIUM = Stage(
    tables=(EQUILIBRIUM_RUNS,),
    group="equilibrium",
    description="The conjectural-variations equilibrium of Spain and Portugal, for each draw. "
    "A draw that is up to date is not solved again.",
    code_version="2",
    upstream=(CALIBRATION, *SCENARIOS.values()),
)


def missing_draws(workspace: Workspace, month: Month) -> list[int]:
    whole, stamps = workspace.partition(EQUILIBRIUM, month), draw_stamps(workspace.home, str(month))
    return [d for d in range(workspace.draw_count(month)) if not whole.matches(stamps.get(d))]


def failed_draws(workspace: Workspace, month: Month) -> dict[int, str]:
    """Why each failed on today's data, settings and code."""
    fingerprint = workspace.fingerprint(EQUILIBRIUM, month)
    failures = read_failures(workspace.home, EQUILIBRIUM.name, str(month))
    return {
        int(row["part"]): row["reason"] for row in failures if row["fingerprint"] == fingerprint
    }


def examine_draws(workspace: Workspace, month: Month, *, verify: bool = False) -> list[Finding]:
    """As `Partition.examine` would judge each, but with one look at the month's file."""
    home, whole = workspace.home, workspace.partition(EQUILIBRIUM, month)
    sound = sound_draws(home, str(month))[1] if verify else draw_stamps(home, str(month))
    failures, damaged = failed_draws(workspace, month), damaged_files(home, str(month), sound)

    def flaw(draw: int) -> tuple[State, str] | None:
        if draw in failures:
            return State.FAILED, failures[draw]
        if draw in sound:
            return None if whole.matches(sound[draw]) else (State.STALE, "")
        if path := damaged.get(None) or damaged.get(draw):
            return State.DAMAGED, f"{path} cannot be read."
        return State.MISSING, ""

    flaws = ((draw, flaw(draw)) for draw in range(workspace.draw_count(month)))
    return [Finding(EQUILIBRIUM, month, *found, draw_key(draw)) for draw, found in flaws if found]


def required_draws(workspace: Workspace, month: Month) -> list[Stamp]:
    """The stamps of all draws. None may be missing."""
    stamps, draws = draw_stamps(workspace.home, str(month)), range(workspace.draw_count(month))
    return [workspace.require(EQUILIBRIUM, month, stamps.get(draw), draw) for draw in draws]


def load_results(
    workspace: Workspace, month: Month, columns: Sequence[str]
) -> tuple[dict[str, Floats], list[str]]:
    """Columns of all draws as (draw, hour) arrays, and the draws' warnings."""
    stamps = required_draws(workspace, month)
    states = read_draws(workspace.home, str(month), ["draw", "hours", *columns])
    results = by_hour(states.filter(pl.col("draw") < len(stamps)), columns)
    return results, [line for stamp in stamps for line in stamp.warnings]


def load_prices(workspace: Workspace, month: Month) -> Floats:
    """The Spanish prices of all draws, as (draw, hour)."""
    return load_results(workspace, month, ["price_es_eur_mwh"])[0]["price_es_eur_mwh"]
