"""Ways to look into a small home, and to spoil it."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime

import dagster as dg
import polars as pl

from assets.forecast_graph import FORECAST_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.scenarios import SCENARIOS
from dagster_project.automation.schedules import automation
from dagster_project.definitions import build_definitions
from dagster_project.instance.storage import open_instance
from dagster_project.settings import load_settings
from models.calendar import Month
from tests.pipeline.small_home import MONTH
from warehouse.home import Home
from warehouse.results.draws import draw_stamps, read_draws, update_draws
from warehouse.results.partitions import read_partition, read_stamp, stored_months, write_partition
from warehouse.tables.month_ahead import COMBINED_DENSITY

AFTER_DRAWS = [stage for stage in FORECAST_STAGES if EQUILIBRIUM in stage.ancestors]


def opened(root):
    home = Home.open(root)
    return home, load_settings(home)


def run_job(root, name, **config):
    """One of the daemon's jobs, in this process and so with no daemon."""
    home, settings = opened(root)
    defined = dg.Definitions.merge(build_definitions(home, settings), automation(home, settings))
    job = defined.resolve_job_def(name)
    ops = {node.name: {"config": config} for node in job.nodes if config}
    with open_instance(home) as instance:
        return job.execute_in_process({"ops": ops}, instance, raise_on_error=False)


def add_settings(root, text):
    with (root / "mibelcast.toml").open("a") as settings:
        settings.write(text + "\n")


def published(root, month=MONTH):
    return read_partition(Home.open(root), COMBINED_DENSITY, str(month))


def draws_of(root, month=MONTH):
    return read_draws(Home.open(root), str(month))


def unsolve(root, draws, month=MONTH):
    update_draws(Home.open(root), str(month), without=draws)


def solved(root):
    """When each stored draw was solved, by month and draw."""
    home = Home.open(root)
    return {
        (Month.parse(month), draw): stamp.made_at
        for month in stored_months(home, EQUILIBRIUM.tables[0])
        for draw, stamp in draw_stamps(home, month).items()
    }


def solved_since(before, root):
    return sorted(key for key, time in solved(root).items() if before.get(key) != time)


def written(root, pattern):
    return {path: path.stat().st_mtime_ns for path in (root / "results").glob(pattern)}


def rewritten_since(before, root, pattern):
    return sorted(path for path, time in written(root, pattern).items() if before.get(path) != time)


def unmake(root, stages, month=MONTH):
    for table in (table for stage in stages for table in stage.tables):
        (root / "results" / table.name / f"{month}.parquet").unlink(missing_ok=True)


@contextmanager
def unsolvable(root, draw, month=MONTH):
    """Meanwhile the draw's gas price is no number, so the real solver refuses it in any process."""
    home, (table,) = Home.open(root), SCENARIOS["fuel"].tables
    rows, stamp = (read(home, table, str(month)) for read in (read_partition, read_stamp))
    spoilt = pl.when(pl.col("draw") == draw).then(float("nan")).otherwise("gas_eur_mwh")
    anew = replace(stamp, made_at=datetime.now(UTC))
    write_partition(home, table, table.conform(rows.with_columns(gas_eur_mwh=spoilt)), anew)
    yield
    write_partition(home, table, rows, stamp)
