import shutil

import pytest
from filelock import FileLock

from tests.pipeline.small_home import MONTH, SETTINGS, imported_home, market, mibelcast
from warehouse.home import Home


def _made_once(tmp_path_factory, worker_id, name, command):
    """A folder that all workers share, with a `home` and what the command printed."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / name
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            folder.mkdir()
            (folder / "printed.txt").write_text(command(folder).stdout, "utf-8")
    return folder


@pytest.fixture(scope="session")
def first_forecast(tmp_path_factory, worker_id):
    """One month has been forecast."""

    def command(folder):
        return mibelcast(imported_home(folder, market()), "forecast", "--month", MONTH)

    return _made_once(tmp_path_factory, worker_id, "first-forecast", command)


@pytest.fixture(scope="session")
def demo_made(tmp_path_factory, worker_id):
    """The demo has run, on the small home's settings in place of its own."""

    def command(folder):
        demo = Home.open(folder / "home" / "demo", create_simulated=True)
        demo.settings_file.write_text(SETTINGS)
        return mibelcast(folder / "home", "demo")

    return _made_once(tmp_path_factory, worker_id, "demo", command)


@pytest.fixture
def home(first_forecast, tmp_path):
    """A copy of the first forecast's home, which also shows that a home can be moved."""
    return shutil.copytree(first_forecast / "home", tmp_path / "home")
