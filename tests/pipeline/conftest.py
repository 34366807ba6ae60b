import shutil
from datetime import timedelta

import pytest
from filelock import FileLock

from tests.pipeline.small_home import (
    MONTH,
    OUTLOOK_DAY,
    OUTLOOK_SETTINGS,
    SETTINGS,
    imported_home,
    market,
    mibelcast,
    quoted_market,
)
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
        demo.settings_file.write_text(SETTINGS + OUTLOOK_SETTINGS.replace("= 1", "= 0"))
        return mibelcast(folder / "home", "demo")

    return _made_once(tmp_path_factory, worker_id, "demo", command)


@pytest.fixture(scope="session")
def first_outlooks(tmp_path_factory, worker_id):
    """An outlook of three further months with futures, and a short one of the day before."""

    def command(folder):
        home = imported_home(folder, quoted_market(), SETTINGS + OUTLOOK_SETTINGS)
        mibelcast(home, "outlook", "--as-of", OUTLOOK_DAY - timedelta(days=1), "--months", 1)
        out = folder / "outlook.parquet"
        return mibelcast(home, "outlook", "--as-of", OUTLOOK_DAY, "--months", 3, "--out", out)

    return _made_once(tmp_path_factory, worker_id, "first-outlooks", command)


@pytest.fixture
def home(first_forecast, tmp_path):
    """A copy of the first forecast's home, which also shows that a home can be moved."""
    return shutil.copytree(first_forecast / "home", tmp_path / "home")
