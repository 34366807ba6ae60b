from datetime import UTC, datetime
from urllib.parse import urlsplit

import pytest
from requests.adapters import HTTPAdapter

from models.calendar import Month
from models.simulated_market import simulate_market
from tests.pulls.esios_stand_in import TOKEN
from tests.pulls.server import FakeTime, Server
from tests.pulls.stand_in import Services
from warehouse.home import Home
from warehouse.sources.clients.puller import Puller
from warehouse.sources.clients.registry import CLIENTS
from warehouse.sources.clients.settings import PullSettings


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """Fails any request to another machine before it is sent, redirects included."""
    send = HTTPAdapter.send

    def guarded(adapter, request, **options):
        if urlsplit(request.url).hostname != "127.0.0.1":
            pytest.fail(f"A test asked for {request.url}")
        return send(adapter, request, **options | {"proxies": {}})

    monkeypatch.setattr(HTTPAdapter, "send", guarded)
    monkeypatch.delenv("ESIOS_TOKEN", raising=False)
    monkeypatch.delenv("OPEN_METEO_API_KEY", raising=False)


@pytest.fixture(scope="session")
def market():
    return simulate_market(Month(2022, 10), Month(2025, 12), seed=3)


@pytest.fixture
def time():
    return FakeTime(datetime(2025, 11, 5, 9, tzinfo=UTC))


@pytest.fixture
def services(market, time):
    return Services(market, time.clock.today)


@pytest.fixture
def server(services):
    with Server(services) as running:
        yield running


@pytest.fixture
def home(tmp_path):
    return Home.open(tmp_path / "home")


@pytest.fixture
def make_puller(home, server, time):
    def make(token=TOKEN, **changes):
        sources = {name: {"address": f"{server.address}/{name}"} for name in CLIENTS}
        sources["open_meteo"]["history_days"] = 3
        for name, change in changes.items():
            sources[name] |= change
        return Puller(home, PullSettings(sources=sources), {"ESIOS_TOKEN": token}, time.clock)

    return make


@pytest.fixture
def puller(make_puller):
    return make_puller()
