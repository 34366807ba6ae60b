import shutil

import pytest
from filelock import FileLock

from tests.pipeline.small_home import MONTH, imported_home, market, mibelcast


@pytest.fixture(scope="session")
def first_forecast(tmp_path_factory, worker_id):
    """A folder with a home in which one month has been forecast, and what the command printed."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "first-forecast"
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            folder.mkdir()
            done = mibelcast(imported_home(folder, market()), "forecast", "--month", MONTH)
            (folder / "printed.txt").write_text(done.stdout, "utf-8")
    return folder


@pytest.fixture
def home(first_forecast, tmp_path):
    """A copy of that home, which also shows that a home can be moved."""
    return shutil.copytree(first_forecast / "home", tmp_path / "home")
