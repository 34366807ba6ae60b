"""Ways to look into a small home, and to spoil it."""

import shutil
from contextlib import contextmanager

import dagster as dg
import polars as pl

from assets.forecast_graph import FORECAST_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.scenarios import SCENARIOS
from dagster_project.automation.schedules import automation
from dagster_project.definitions import build_definitions
from dagster_project.instance.storage import open_instance
from dagster_project.settings import load_settings
from tests.pipeline.small_home import MONTH
from warehouse.home import Home
from warehouse.results.partitions import read_partition, read_stamp, write_partition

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
    return pl.read_parquet(root / "results" / "combined_density" / f"{month}.parquet")


def draw_file(root, draw, month=MONTH):
    return root / "results" / "equilibrium_runs" / str(month) / f"{draw:03d}.parquet"


def written(root, pattern="equilibrium_runs/*/*.parquet"):
    return {path: path.stat().st_mtime_ns for path in (root / "results").glob(pattern)}


def rewritten_since(before, root, pattern="equilibrium_runs/*/*.parquet"):
    return sorted(path for path, time in written(root, pattern).items() if before.get(path) != time)


def unmake(root, stages, month=MONTH):
    for table in (table for stage in stages for table in stage.tables):
        (root / "results" / table.name / f"{month}.parquet").unlink(missing_ok=True)
        shutil.rmtree(root / "results" / table.name / str(month), ignore_errors=True)


@contextmanager
def unsolvable(root, draw, month=MONTH):
    """Meanwhile the draw's gas price is no number, so the real solver refuses it in any process."""
    home, (table,) = Home.open(root), SCENARIOS["fuel"].tables
    rows, stamp = (read(home, table, str(month)) for read in (read_partition, read_stamp))
    spoilt = pl.when(pl.col("draw") == draw).then(float("nan")).otherwise("gas_eur_mwh")
    write_partition(home, table, table.conform(rows.with_columns(gas_eur_mwh=spoilt)), stamp)
    yield
    write_partition(home, table, rows, stamp)
