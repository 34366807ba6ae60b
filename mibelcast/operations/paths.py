"""Draws equally likely paths of a month's hourly prices."""

from pathlib import Path

import polars as pl

from assets.month_ahead.portugal import PUBLISHED
from assets.month_ahead.risk import Paths, load_paths
from assets.stage import Workspace
from assets.stage.one_thread import one_thread
from dagster_project.errors import CommandError
from dagster_project.months import one_month
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, provenance, require_table_file, write
from mibelcast.operations.upkeep import warn_of, workspace_with
from mibelcast.options import FEWEST_PATHS, MOST_PATHS
from models.calendar import Month
from warehouse.results.partitions import Stamp


def paths(
    *,
    month: str | None,
    zone: str,
    count: int | None,
    seed: int | None,
    out: Path | None,
    root: Path | None = None,
) -> Answer[pl.DataFrame, None]:
    require_table_file(out)
    check_sampling(count, seed)
    target, home = one_month(month), open_home(root)
    drawn, stamp = draw_paths(workspace_with(home, target), target, zone, count, seed)
    prices = drawn.prices(zone).round(2) + 0.0
    names = [f"path_{number:04d}" for number in range(1, len(prices) + 1)]
    rows = pl.DataFrame(prices, names, orient="col").insert_column(0, target.hours())
    about = {
        "unit": "EUR/MWh",
        "zone": zone,
        "time": "UTC, start of the hour",
        "seed": str(drawn.seed),
        str(target): provenance(stamp),
    }
    written = write(home, rows, out, about, f"{len(prices):,} paths of {rows.height} hours")
    return Answer(home, labelled(home, rows), None, written=written)


def check_sampling(count: int | None, seed: int | None) -> None:
    if count is not None and not FEWEST_PATHS <= count <= MOST_PATHS:
        raise CommandError(f"--paths must be from {FEWEST_PATHS} to {MOST_PATHS:,}, not {count}.")
    if seed is not None and seed < 0:
        raise CommandError(f"--seed must be 0 or more, not {seed}.")


def draw_paths(
    workspace: Workspace, month: Month, zone: str, count: int | None, seed: int | None
) -> tuple[Paths, Stamp]:
    """The paths and their forecast's stamp."""
    warn_of(stamp := workspace.stamp(PUBLISHED[zone], month))
    with one_thread():  # As in the assets, for the same digits.
        return load_paths(workspace, month, count, seed), stamp
