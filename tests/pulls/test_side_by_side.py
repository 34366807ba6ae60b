"""Several sources at once."""

from datetime import date
from threading import Barrier

import pytest

from warehouse.history import merge_sources
from warehouse.history_tables import HOURLY
from warehouse.sources.clients.feeds import Span
from warehouse.sources.clients.pacing import Clock
from warehouse.sources.clients.side_by_side import pull_side_by_side

JUNE = Span(date(2025, 6, 1), date(2025, 6, 30))


@pytest.fixture
def slow(make_puller, time):
    """In real time, OMIE's second request waits for an hour."""
    time.clock = Clock(time.clock.now)
    return make_puller(omie={"seconds_between_requests": 3_600})


def test_the_sources_are_asked_at_the_same_time(puller, server, services):
    sources, all_there = ["ecb", "eex", "sendeco2"], Barrier(3, timeout=30)

    def together(request):
        all_there.wait()
        return services(request)

    server.respond = together
    reports = pull_side_by_side(puller, sources, JUNE)
    assert [(r.source, r.errors, r.added > 0) for r in reports] == [(s, [], True) for s in sources]


def test_a_time_limit_stops_the_slow_source_and_keeps_what_it_had(slow):
    omie, ecb = pull_side_by_side(slow, ["omie", "ecb"], JUNE, seconds=1)
    assert (omie.added, omie.errors) == (48, ["Stopped at the time limit. The next pull resumes."])
    assert (ecb.errors, ecb.added > 0) == ([], True)


def test_an_interrupt_ends_a_wait_and_keeps_what_has_arrived(slow, home):
    def interrupt(days):
        if days["omie"] == (1, 30):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pull_side_by_side(slow, ["omie"], JUNE, watch=interrupt)
    assert len(merge_sources(home, HOURLY)) == 24
