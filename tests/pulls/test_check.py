"""What `pull --check` finds out."""

import json
from collections import Counter
from datetime import UTC, datetime

import pytest

from tests.pulls.server import FIREWALL, Response, as_json
from warehouse.sources.clients.checking import check_feeds
from warehouse.sources.clients.needs import lacking
from warehouse.sources.clients.registry import CLIENTS


@pytest.fixture(autouse=True)
def after_the_change_of_definition(time):
    time.now = datetime(2025, 12, 22, 9, tzinfo=UTC)


def flaws(findings):
    return {f.feed: (f.state, f.detail) for f in findings if f.state != "works"}


def test_every_feed_gets_one_request_and_nothing_is_stored(puller, server, home, time):
    findings = check_feeds(puller, list(CLIENTS))
    assert (flaws(findings), lacking(findings)) == ({}, [])
    feeds = Counter({source: len(client.feeds) for source, client in CLIENTS.items()})
    assert Counter(finding.source for finding in findings) == feeds
    # The World Bank's file is found through its page, and the time of a run on another.
    asked = Counter(request.path.split("/")[1] for request in server.requests)
    assert asked == feeds + Counter(world_bank=1, open_meteo=1)
    assert sum(time.sleeps) < 30
    assert [path.name for path in home.root.iterdir()] == ["home.json"]


def test_it_says_what_a_forecast_would_lack(make_puller, server):
    server.answer("/mibgas", FIREWALL)
    findings = check_feeds(make_puller(token=""), list(CLIENTS))
    assert {(f.source, f.state) for f in findings if f.state != "works"} == {
        ("esios", "skipped"),
        ("mibgas", "failed"),
    }
    assert len(server.asked("/mibgas")) == 1
    assert [line.split(",")[0] for line in lacking(findings)] == [
        "Without daily Iberian gas",
        "Without gas forwards",
        "Without the TSO's forecasts of wind and solar",
    ]


def test_it_tells_each_kind_of_change_from_a_failure(puller, server, services):
    def changed(request):
        reply = services(request)
        if "/551" in request.path:
            content = json.loads(reply.body)
            for reading in content["indicator"]["values"]:
                reading["value"] /= 1_000
            return as_json(content)
        if "/price" in request.path:
            return as_json(json.loads(reply.body) | {"deprecated": True})
        return Response(reply.body.replace(b'"Solar"', b'"Solar PV"'), reply.status)

    server.respond = changed
    server.answer("/549", as_json({"series": []}))
    server.answer("/547", Response(status=500))
    findings = check_feeds(puller, ["esios", "energy_charts"])
    found = flaws(findings)
    assert found.pop("wind") == ("changed", "Its wind_es_mw differs from that of energy_charts.")
    assert found.pop("price_fr") == ("changed", "The service will remove this endpoint.")
    assert found.pop("power_pt") == ("changed", "It has no solar_pt_mw for 2025-12-15.")
    assert {feed: state for feed, (state, _) in found.items()} == {
        "nuclear": "changed",
        "coal": "failed",
        "power_es": "changed",
    }
    # ESIOS still serves solar output, but only under another definition.
    assert "Without Spanish solar output, no month can be forecast." in lacking(findings)


def test_a_silent_service_cannot_keep_it_past_its_time(puller, server):
    server.answer("/redata", Response(hangs=True))
    findings = check_feeds(puller, ["redata"], seconds=0.2)
    assert [(f.state, "too slow" in f.detail) for f in findings] == [("failed", True)] * 2
    assert lacking(findings) == ["No feed brings anything, so a forecast has only what you import."]
