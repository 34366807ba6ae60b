import pytest

import mibelcast
from tests.operations.conftest import run  # noqa: F401
from tests.pipeline.conftest import demo_made, first_forecast, home  # noqa: F401


@pytest.fixture
def opened(home):  # noqa: F811
    return mibelcast.open_home(home)
