import sys
from dataclasses import dataclass

import pytest

from mibelcast.cli.main import main
from tests.pipeline.conftest import first_forecast, home  # noqa: F401


@dataclass
class Ran:
    output: str
    messages: str


@pytest.fixture
def run(monkeypatch, capfd):
    """Runs a command in this process, which is quicker and lets a test plant faults."""

    def run(home, *arguments, status=0):  # noqa: F811
        monkeypatch.setenv("MIBELCAST_HOME", str(home))
        monkeypatch.setattr(sys, "argv", ["mibelcast", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        ran = Ran(*capfd.readouterr())
        assert stop.value.code == status, ran.messages
        return ran

    return run
