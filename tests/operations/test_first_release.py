"""A home that the first release made, opened by today's code."""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
from datetime import timedelta
from importlib import import_module
from pathlib import Path

import dagster as dg
import duckdb
import numpy as np
import polars as pl
import pytest
import typer
import yaml
from polars.testing import assert_frame_equal

from dagster_project.definitions import definitions
from dagster_project.instance.origins import launched_by_daemon
from dagster_project.instance.services import prepare_instance
from dagster_project.instance.storage import open_instance
from dagster_project.settings import Settings
from mibelcast.cli.main import app
from tests.operations.homes import opened, published, written
from tests.pipeline.small_home import MONTH, SETTINGS, market

RELEASE = "724a2ba"
DAY = MONTH.first_day + timedelta(days=9)
COMMANDS = [
    "import files",
    f"forecast --month {MONTH}",
    f"evaluate --from {MONTH} --to {MONTH}",
    f"short-term --from {DAY} --to {DAY + timedelta(days=1)}",
    "forecast --as-of 2023-09-14",
    f"what-if gas.toml --month {MONTH}",
    f"curve --as-of {DAY}",
]
# It runs them in one process, and then describes what that release offered.
SCRIPT = """
import json, pathlib, sys, typer
from dagster_project import cli, settings
from dagster_project.definitions import definitions

assert pathlib.Path(cli.__file__).is_relative_to(sys.argv[1])
for line in sys.argv[2:]:
    assert not cli.app(line.split(), standalone_mode=False)
commands, defined = typer.main.get_command(cli.app).commands, definitions()
offered = {
    "options": [[name, o] for name, c in commands.items() for p in c.params for o in p.opts],
    "settings": settings.Settings().model_dump(mode="json"),
    "assets": [key.to_user_string() for key in defined.resolve_all_asset_keys()],
    "jobs": [job.name for job in defined.resolve_all_job_defs()],
    "steps": [node.name for node in defined.resolve_implicit_global_asset_job_def().nodes],
    "schedules": [schedule.name for schedule in defined.schedules],
}
pathlib.Path("offered.json").write_text(json.dumps(offered))
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """A folder with that release's `code`, its `home`, and what it `offered`."""
    folder = tmp_path_factory.mktemp("first-release")
    archive = ["git", "archive", RELEASE, "--output", folder / "code.tar"]
    if subprocess.run(archive, cwd=Path(__file__).parents[2], check=False).returncode:
        pytest.skip(f"it needs the commit {RELEASE} in this checkout's history")
    with tarfile.open(folder / "code.tar") as packed:
        packed.extractall(folder / "code", filter="data")
    for name in ("files", "home"):
        (folder / name).mkdir()
    for name, rows in market().items():
        rows.write_parquet(folder / "files" / f"{name}.parquet")
    (folder / "home" / "mibelcast.toml").write_text(f"{SETTINGS}[short_term]\npast_days = 7\n")
    (folder / "gas.toml").write_text("[gas]\nchange_pct = 30")
    place = {"MIBELCAST_HOME": str(folder / "home"), "PYTHONPATH": str(folder / "code")}
    command = [sys.executable, "-c", SCRIPT, folder / "code", *COMMANDS]
    subprocess.run(command, cwd=folder, env=os.environ | place, check=True)
    return folder


def views_of(home):
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as connection:
        connection.execute("SET enable_progress_bar = false")  # It would join a command's output.
        names = connection.sql("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall()
        return {name: connection.sql(f"FROM {name} ORDER BY ALL").pl() for (name,) in names}


def test_every_view_has_the_same_rows_and_only_newer_models_make_it_stale(release, run):
    home = release / "home"
    # As if the first of the short-term forecasts had been made on its eve.
    (issued,) = home.glob(f"results/short_term_forecasts/*/day-published-{DAY}.parquet")
    os.utime(issued, (MONTH.start.timestamp(),) * 2)
    before, files = views_of(home), written(home, "**/[!e]*.parquet")

    status = json.loads(run(home, "status", "--json", "--verify").output)
    assert {row["state"] for row in (*status["partitions"], *status["on_demand"])} == {"stale"}
    assert status["short_term"] == []
    run(home, "drivers", "--month", MONTH)  # It renews the views, and makes nothing.
    assert files.items() <= written(home, "**/*.parquet").items()

    after = views_of(home)
    for name, rows in before.items():
        # A table may have gained a column, which is empty here.
        assert_frame_equal(after[name].select(rows.columns), rows)
        assert all(added.is_null().all() for added in after[name].drop(rows.columns)), name
    filled = "combined_density_versions scores_by_model short_term_accuracy as_of_forecasts"
    assert all(before[name].height for name in [*filled.split(), "what_ifs", "forward_curves"])
    assert after["short_term_forecasts_issued"]["first_day"].unique().to_list() == [DAY]
    assert after["combined_density_issued"].is_empty()


def test_its_forecast_answers_as_stored_until_it_is_made_again(release, run, tmp_path):
    home, paths = shutil.copytree(release / "home", tmp_path / "home"), tmp_path / "paths.parquet"
    stored = published(home)
    for zone in ("PT", "ES"):
        run(home, "paths", "--month", MONTH, "--zone", zone, "--out", paths)
    medians = np.median(pl.read_parquet(paths).drop("time").to_numpy(), axis=1)
    np.testing.assert_allclose(medians, stored["p50"], atol=0.05)
    assert "Wind" in run(home, "drivers", "--month", MONTH).output
    run(home, "evaluate", "--from", MONTH, "--to", MONTH)
    run(home, "report")
    assert published(home).equals(stored)

    run(home, "retry")
    run(home, "status", "--check", "--verify")
    assert not published(home).equals(stored)


def test_pruning_joins_its_draws_and_that_release_then_refuses_the_home(release, run, tmp_path):
    home = shutil.copytree(release / "home", tmp_path / "home")
    query = "FROM equilibrium_runs ORDER BY month, draw, state"
    before = run(home, "sql", query).output
    run(home, "prune", "--keep-months", 1200, "--keep-days", 0)
    assert not written(home, "equilibrium_runs/*/*.parquet")
    assert run(home, "sql", query).output == before
    status = json.loads(run(home, "status", "--json", "--verify").output)
    assert "damaged" not in {row["state"] for row in status["partitions"]}

    place = {"MIBELCAST_HOME": str(home), "PYTHONPATH": str(release / "code")}
    opening = [sys.executable, "-c", "from warehouse.home import Home; Home.open()"]
    refusal = subprocess.run(
        opening, cwd=tmp_path, env=os.environ | place, capture_output=True, text=True, check=False
    )
    assert "Upgrade mibelcast" in refusal.stderr


def test_its_runs_can_be_re_executed_and_its_queue_no_longer_holds_up_the_morning(release):
    home, settings = opened(release / "home")
    prepare_instance(home, settings)
    with open_instance(home) as instance:
        runs = instance.get_runs()
    assert len(runs) > 10
    assert all(run.remote_job_origin and not launched_by_daemon(run) for run in runs)
    earlier, now = (
        yaml.safe_load((home.dagster / name).read_text())["concurrency"]["runs"]
        for name in ("dagster.earlier.yaml", "dagster.yaml")
    )
    assert (earlier["max_concurrent_runs"], now["max_concurrent_runs"]) == (4, -1)


def test_all_that_it_offered_is_still_there(release, monkeypatch):
    monkeypatch.setenv("MIBELCAST_HOME", str(release / "home"))
    offered = json.loads((release / "offered.json").read_text())
    commands, defined = typer.main.get_command(app).commands, definitions()
    for name, option in offered["options"]:
        assert option in [each for parameter in commands[name].params for each in parameter.opts]
    assert Settings.model_validate(offered["settings"]) == Settings()
    assert set(map(dg.AssetKey, offered["assets"])) <= set(defined.resolve_all_asset_keys())
    assert set(offered["jobs"]) <= {job.name for job in defined.resolve_all_job_defs()}
    # A run's configuration is by step.
    steps = defined.resolve_implicit_global_asset_job_def().nodes
    assert set(offered["steps"]) <= {node.name for node in steps}
    assert set(offered["schedules"]) <= {schedule.name for schedule in defined.schedules}


def test_the_imports_and_registries_of_its_manual_work(release):
    manual = (release / "code" / "docs" / "extending.md").read_text("utf-8")
    examples = re.findall(r"(?s)```python\n(.*?)```", manual)
    assert len(examples) == 4
    for code in examples:
        exec(code, {})
    for path in re.findall(
        r"`((?:\w+/)+(?:registry|forecast_graph|__init__|history))\.py`", manual
    ):
        text = (release / "code" / f"{path}.py").read_text("utf-8")
        module = import_module(path.replace("/", ".").removesuffix(".__init__"))
        names = re.findall(r"(?m)^([A-Z][A-Z_]+)\b.* = ", text)
        assert names
        assert [name for name in names if not hasattr(module, name)] == []
