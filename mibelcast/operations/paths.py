"""Draws equally likely paths of a month's hourly prices."""

from pathlib import Path

import polars as pl

from assets.month_ahead.portugal import PUBLISHED
from assets.month_ahead.quarters import quarter_shape
from assets.month_ahead.risk import load_paths
from assets.stage import Workspace
from assets.stage.one_thread import one_thread
from dagster_project.errors import CommandError
from dagster_project.months import one_month
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, period_name, provenance, require_table_file, write
from mibelcast.operations.upkeep import warn_of, workspace_with
from mibelcast.options import FEWEST_PATHS, MOST_PATHS
from models.calendar import Month
from models.quarter_hours import quarter_hour_starts
from solvers.arrays import Floats
from warehouse.results.partitions import Stamp


def paths(
    *,
    month: str | None,
    zone: str,
    count: int | None,
    seed: int | None,
    quarter_hours: bool = False,
    out: Path | None,
    root: Path | None = None,
) -> Answer[pl.DataFrame, None]:
    require_table_file(out)
    check_sampling(count, seed)
    target, home = one_month(month), open_home(root)
    workspace, period = workspace_with(home, target), period_name(quarter_hours=quarter_hours)
    prices, seed, stamp = draw_paths(
        workspace, target, zone, count, seed, quarter_hours=quarter_hours
    )
    times = quarter_hour_starts(target.hours()) if quarter_hours else target.hours()
    names = [f"path_{number:04d}" for number in range(1, len(prices) + 1)]
    rows = pl.DataFrame(prices.round(2) + 0.0, names, orient="col").insert_column(0, times)
    about = {
        "unit": "EUR/MWh",
        "zone": zone,
        "time": f"UTC, start of the {period}",
        "seed": str(seed),
        str(target): provenance(stamp),
    }
    written = write(home, rows, out, about, f"{len(prices):,} paths of {rows.height:,} {period}s")
    return Answer(home, labelled(home, rows), None, written=written)


def check_sampling(count: int | None, seed: int | None) -> None:
    if count is not None and not FEWEST_PATHS <= count <= MOST_PATHS:
        raise CommandError(f"--paths must be from {FEWEST_PATHS} to {MOST_PATHS:,}, not {count}.")
    if seed is not None and seed < 0:
        raise CommandError(f"--seed must be 0 or more, not {seed}.")


def draw_paths(
    workspace: Workspace,
    month: Month,
    zone: str,
    count: int | None,
    seed: int | None,
    *,
    quarter_hours: bool,
) -> tuple[Floats, int, Stamp]:
    """The prices by path and period, their seed, and their forecast's stamp."""
    warn_of(stamp := workspace.stamp(PUBLISHED[zone], month))
    with one_thread():  # As in the assets, for the same digits.
        drawn = load_paths(workspace, month, count, seed)
        prices = drawn.prices(zone)
    if quarter_hours:
        shape = quarter_shape(workspace.home, stamp.origin, zone)
        prices = shape.prices(month.hours(), prices, cap=drawn.limits[1])
    return prices, drawn.seed, stamp
