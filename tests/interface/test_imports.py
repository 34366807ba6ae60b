"""What is loaded, and whose `models` it is."""

import os
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

from mibelcast.packages import NAMES
from tests.pipeline.small_home import MONTH

ROOT = Path(__file__).parents[2]


def python(folder, home, *arguments, path="."):
    """In the user's folder, which comes first on the path."""
    environment = {"MIBELCAST_HOME": str(home), "PYTHONPATH": f"{path}{os.pathsep}{ROOT}"}
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def project(tmp_path):
    """A user's folder with a module or a package of each of our names."""
    folder = tmp_path / "project"
    (folder / "models").mkdir(parents=True)
    for name in NAMES:
        file = "models/__init__.py" if name == "models" else f"{name}.py"
        (folder / file).write_text("OWNER = 'user'\n")
    return folder


def test_the_names_are_those_that_are_installed():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    assert {"mibelcast", *NAMES} == set(build["targets"]["wheel"]["packages"])


def test_importing_the_interface_or_the_command_takes_none_of_them(tmp_path):
    script = "import sys, mibelcast, mibelcast.cli.main; print(*sys.modules)"
    assert not {*NAMES, "polars"} & set(python(tmp_path, tmp_path, "-c", script).stdout.split())


@pytest.mark.skipif(sys.platform != "linux", reason="Workers are forked on Linux alone.")
def test_the_commands_that_fork_can_load_their_modules_first(tmp_path):
    script = (
        "from mibelcast.cli.printing import as_of, forecast, status\n"
        "from mibelcast.operations import backfill, forecast, retry\n"
        "from dagster_project.running.early_workers import polars_has_run; print(polars_has_run())"
    )
    assert python(tmp_path, tmp_path, "-c", script).stdout.split() == ["False"]


def test_an_unguarded_script_forecasts_among_the_users_modules(project, home):
    settings = home / "mibelcast.toml"
    settings.write_text(settings.read_text().replace("workers = 1", "workers = 2"))
    (project / "study.py").write_text(
        "import models, mibelcast\n"
        "home = mibelcast.open_home()\n"
        f"hours = home.forecast('{MONTH + 1}').height\n"
        "import assets, warehouse\n"
        "print(hours, models.OWNER, assets.OWNER, warehouse.OWNER)\n"
    )
    assert python(project, home, "study.py").stdout.split() == ["720", "user", "user", "user"]


def test_the_command_and_what_it_starts_find_our_modules(project, home):
    assert (
        "Gas price" in python(project, home, "-m", "mibelcast", "drivers", "--month", MONTH).stdout
    )
    # As `ui` and `service` do, in place of Dagster's own processes.
    script = (
        "from mibelcast.cli.main import prepare_process; prepare_process()\n"
        "from dagster_project.terminal import open_home\n"
        "from mibelcast.cli.commands.service import become\n"
        "become(open_home(), ['-c', 'import models.errors; print(models.__file__)'])"
    )
    found = python(project, home, "-c", script, path=project).stdout.strip()
    assert Path(found) == ROOT.resolve() / "models" / "__init__.py"


READING = f"""
import mibelcast, sys
from mibelcast.cli.main import app

home = mibelcast.open_home()
print(home.forecast("{MONTH}").height, home.export("{MONTH}").height, home.status().up_to_date)
print(home.sql("SELECT count(*) FROM month_prices").item())
for line in sys.argv[1:]:
    app([*line.split(), "--month", "{MONTH}"], standalone_mode=False)
"""


def test_reading_needs_no_dagster(home, tmp_path):
    (tmp_path / "dagster.py").write_text("raise SystemExit('Dagster was loaded.')")
    (tmp_path / "load.csv").write_text(
        MONTH.hours().to_frame().with_columns(load_mw=1).write_csv(), newline=""
    )
    commands = "forecast", "drivers", "low-prices", "risk load.csv", "paths --paths 100 --out p.csv"
    printed = python(tmp_path, home, "-c", READING, *commands).stdout
    assert printed.split()[:4] == ["745", "745", "True", "2"]
    assert "Wrote 100 paths" in printed


def test_the_demo_loads_with_its_own_packages_and_the_ui_says_what_it_lacks(tmp_path):
    pins, every = (
        set((ROOT / f"requirements{end}.lock").read_text().splitlines()) for end in ("-demo", "")
    )
    assert {pin.partition(" ;")[0] for pin in pins} <= {pin.partition(" ;")[0] for pin in every}
    installed = {"mibelcast", *(pin.partition("==")[0] for pin in pins)}
    absent = [
        module
        for module, packages in packages_distributions().items()
        if not installed & {name.lower().replace("_", "-") for name in packages}
    ]
    script = (
        f"import sys; sys.modules |= dict.fromkeys(set({absent}) - set(sys.modules))\n"
        "import mibelcast.operations.demo, mibelcast.cli.printing.forecast, solvers.compiler\n"
        "from mibelcast.cli.main import main\n"
        "try: main()\n"
        "except SystemExit as stop: assert stop.code == 1"
    )
    assert "needs dagster-webserver" in python(tmp_path, tmp_path, "-c", script, "ui").stderr
