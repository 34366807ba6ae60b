import gc

import pytest

from dagster_project.automation.webhook import WEBHOOK_VARIABLE
from dagster_project.instance.cluster import BROKER_VARIABLE, POSTGRES_VARIABLE
from tests.catalogs import FOLDER_VARIABLE, build_once
from warehouse.sql import catalog

# The slow tests go first, so that the quick ones even out the end. The first two do not wait for
# the forecast that most of the others share.
FIRST = [
    "tests/operations/test_first_release.py",
    "tests/pulls/test_pull_command.py",
    "tests/operations/test_daemon.py",
    "tests/operations/",
    "tests/interface/",
    "tests/pipeline/",
    "tests/dashboard/",
]


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [*map(item.nodeid.startswith, FIRST), True].index(True))


def pytest_collection_finish():
    """As the command does: the collector would keep going through the libraries' objects."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _no_deployment():
    """Tests never join the cluster, or post to the webhook, of whoever runs them."""
    with pytest.MonkeyPatch.context() as patch:
        for variable in (BROKER_VARIABLE, POSTGRES_VARIABLE, WEBHOOK_VARIABLE):
            patch.delenv(variable, raising=False)
        yield


@pytest.fixture(scope="session", autouse=True)
def _shared_catalogs(tmp_path_factory, worker_id):
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        folder = (base if worker_id == "master" else base.parent) / "catalogs"
        patch.setenv(FOLDER_VARIABLE, str(folder))
        yield


@pytest.fixture(autouse=True)
def _views_built_once(request, monkeypatch):
    """The warehouse's own tests build each home's."""
    if request.path.parent.name != "warehouse":
        monkeypatch.setattr(catalog, "_build", build_once)
