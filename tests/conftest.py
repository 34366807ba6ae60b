import gc

import pytest

from dagster_project.automation.webhook import WEBHOOK_VARIABLE
from dagster_project.instance.cluster import BROKER_VARIABLE, POSTGRES_VARIABLE
from warehouse.sql import catalog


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


@pytest.fixture(autouse=True)
def _no_column_comments(request, monkeypatch):
    """Thousands of them take a second for each new home. The warehouse's own tests keep them."""
    if request.path.parent.name != "warehouse":
        monkeypatch.setattr(catalog, "_column_comments", lambda view: ())
