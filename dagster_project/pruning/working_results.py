"""The scenarios and draws of old months, which can be made again from the history."""

from collections.abc import Iterator
from pathlib import Path

from assets.forecast_graph import WORKING_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.hybrid import COMBINED
from assets.month_ahead.scenarios import SCENARIOS
from assets.stage import Workspace
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.draws import has_separate_draws, remove_draws, sound_draws, update_draws
from warehouse.results.marks import PRUNED, REQUESTED
from warehouse.results.partitions import stored_months, stored_parts

_TABLES = [table for stage in WORKING_STAGES for table in stage.tables]


def months_to_prune(workspace: Workspace, first_kept: Month) -> list[Month]:
    """An unfinished month keeps its draws, so that only those that failed are solved again."""
    stored = {month for table in _TABLES for month in stored_months(workspace.home, table)}
    earlier = (month for month in map(Month.parse, sorted(stored)) if month < first_kept)
    return [month for month in earlier if not _is_unfinished(workspace, month)]


def working_files(home: Home, month: Month) -> Iterator[Path]:
    """With the month's charts, which `forecast` writes each time."""
    for table in _TABLES:
        folder = home.results / table.name
        yield from (*folder.glob(f"{month}.parquet"), *folder.glob(f"{month}/*.parquet"))
    yield from home.charts.glob(f"forecast-{month}*.html")


def prune_month(home: Home, month: Month) -> None:
    PRUNED.set(home, str(month))  # First, so that a crash leaves nothing missing.
    remove_draws(home, str(month))
    for path in list(working_files(home, month)):
        path.unlink(missing_ok=True)


def join_draws(home: Home) -> None:
    """Gives each month that still has a file for every draw a single one, of a twelfth the size."""
    table = EQUILIBRIUM.tables[0]
    for month in (m for m in stored_months(home, table) if has_separate_draws(home, m)):
        # A damaged draw stays, so that `status` goes on showing it.
        if len(sound_draws(home, month)[1]) == len(stored_parts(home, table, month)):
            update_draws(home, month)


def _is_unfinished(workspace: Workspace, month: Month) -> bool:
    if not any(workspace.is_current(stage, month) for stage in SCENARIOS.values()):
        return False
    awaited = REQUESTED.is_on(workspace.home, str(month))
    unpublished = awaited and workspace.partition(COMBINED, month).stored() is None
    return unpublished or not workspace.is_current(FUNDAMENTAL, month)
