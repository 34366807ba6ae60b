import traceback
from contextlib import closing
from datetime import UTC, datetime
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pulls.esios_stand_in import NO_SUCH_KEY, TOKEN
from tests.pulls.server import FIREWALL, FakeTime, Response, Server, as_json, closed_address
from warehouse.sources.clients import connection
from warehouse.sources.clients.connection import Connection, Token
from warehouse.sources.clients.errors import (
    BadTokenError,
    BlockedError,
    LostReplyError,
    NoNetworkError,
    ServiceError,
)
from warehouse.sources.clients.pacing import Pace, Pacer
from warehouse.sources.clients.settings import PullSettings


@pytest.fixture
def server():
    with Server(lambda request: Response(b"data")) as running:
        yield running


@pytest.fixture
def get(server, time):
    def get(address=None, token=None, pace=0, **changes):
        signed = token and Token("ESIOS_TOKEN", "x-api-key", token)
        with closing(Connection(PullSettings(**changes), Pace(pace), time.clock, signed)) as line:
            return line.get(address or server.address)

    return get


def test_passing_faults_are_retried_with_growing_waits(get, server, time):
    server.answer("/", Response(status=503), times=3)
    assert get().content == b"data"
    assert time.sleeps == [2, 4, 8]


def test_retries_end_with_the_services_own_reason(get, server):
    server.answer("/", as_json({"errors": [{"detail": "Out of order."}]}, 502))
    with pytest.raises(ServiceError, match=r"every attempt \(HTTP 502, Out of order\)"):
        get(attempts=3)
    assert len(server.requests) == 3


@pytest.mark.parametrize(
    ("header", "wait"), [("45", 45), ("Wed, 05 Nov 2025 09:01:30 GMT", 90), ("soon", 2), ("-5", 2)]
)
def test_retry_after_is_obeyed(get, server, time, header, wait):
    server.answer("/", Response(status=429, headers={"Retry-After": header}), times=1)
    assert get().status == 200
    assert time.sleeps == [wait]


def test_a_rate_limit_without_retry_after_waits_at_least_the_services_pace(get, server, time):
    server.answer("/", Response(status=429))
    with pytest.raises(BlockedError, match="too many requests"):
        get(pace=30)
    assert time.sleeps == [30, 60, 90]


def test_a_pause_beyond_our_patience_is_reported_and_not_slept(get, server, time):
    server.answer("/", Response(status=429, headers={"Retry-After": "86400"}))
    with pytest.raises(BlockedError, match="pause of 86,400 s"):
        get()
    assert (time.sleeps, len(server.requests)) == ([], 1)


def test_a_silent_service_times_out(get, server):
    server.answer("/", Response(hangs=True))
    with pytest.raises(ServiceError, match=r"did not answer within 0\.05 s"):
        get(timeout_seconds=0.05, attempts=2)


def test_a_reply_that_breaks_off_is_fetched_again(get, server):
    server.answer("/", Response(b"da", headers={"Content-Length": 4}), times=1)
    assert get().content == b"data"


def test_an_endless_reply_is_cut_off(get, monkeypatch):
    monkeypatch.setattr(connection, "LARGEST_REPLY_BYTES", 3)
    with pytest.raises(ServiceError, match="over 3 bytes"):
        get()


def test_no_network_is_said_after_one_retry(get, time):
    with pytest.raises(NoNetworkError, match=r"^No network: cannot reach 127\.0\.0\.1"):
        get(closed_address())
    assert time.sleeps == [2]


@pytest.mark.parametrize(
    ("response", "token", "error", "message"),
    [
        (as_json({"message": "Forbidden"}, 403), TOKEN, BadTokenError, "^Bad token.*Forbidden"),
        (Response(status=401), TOKEN, BadTokenError, "^Bad token.*ESIOS_TOKEN"),
        (FIREWALL, TOKEN, BlockedError, "^Blocked by the service"),
        (Response(FIREWALL.body), None, BlockedError, "^Blocked by the service"),
        (as_json({"message": "Forbidden"}, 403), None, BlockedError, "^Blocked by the service"),
    ],
)
def test_a_bad_token_and_a_firewall_are_told_apart(get, server, response, token, error, message):
    server.answer("/", response)
    with pytest.raises(error, match=message):
        get(token=token)
    assert len(server.requests) == (2 if b"Incapsula" in response.body else 1)


def test_a_firewall_is_waited_out_once_and_the_pace_then_halves(server, time):
    server.answer("/", FIREWALL, times=1)
    with closing(Connection(PullSettings(), Pace(1), time.clock)) as line:
        assert [line.get(server.address).content for _ in range(2)] == [b"data"] * 2
    assert time.sleeps == [180, 2]


@pytest.mark.parametrize("token", [TOKEN, f"{TOKEN}\nmore", f"{TOKEN}€"])
def test_no_error_shows_the_token(get, server, token):
    server.answer("/", as_json({"message": f"Unknown key {TOKEN}"}, 401))
    with pytest.raises(BadTokenError) as raised:
        get(token=token)
    assert TOKEN not in "".join(traceback.format_exception(raised.value))


def test_hiding_the_token_never_alters_data(get):
    assert get(token="at").content == b"data"


def redirect(address):
    return Response(status=307, headers={"Location": address})


@pytest.mark.parametrize("token", [TOKEN, None])
def test_a_redirect_is_followed_without_the_token(get, server, token):
    with Server(lambda request: Response(b"moved")) as storage:
        server.answer("/", redirect(f"{storage.address}/reply?signature=a%2Fb"))
        assert get(token=token).content == b"moved"
    (request,) = storage.requests
    assert request["signature"] == "a/b"
    assert TOKEN not in repr(request)


def test_a_stored_reply_that_is_missing_is_asked_for_anew(get, server):
    with Server(lambda request: Response(b"moved")) as storage:
        server.answer("/", redirect(storage.address))
        storage.answer("/", NO_SUCH_KEY, times=2)
        assert get(token=TOKEN).content == b"moved"
    assert len(server.requests) == 3


@pytest.mark.parametrize(
    ("response", "message"),
    [
        (NO_SUCH_KEY, "HTTP 404, NoSuchKey"),
        (Response(status=403), "HTTP 403"),
        (redirect("/again"), "HTTP 307"),
        (Response(hangs=True), "cannot be reached"),
    ],
)
def test_a_fault_of_the_storage_is_blamed_on_neither_the_token_nor_the_service(
    get, server, response, message
):
    with Server() as storage:
        server.answer("/", redirect(storage.address))
        storage.answer("/", response)
        with pytest.raises(LostReplyError, match=message):
            get(token=TOKEN, attempts=1, timeout_seconds=0.5 if response.hangs else 60)
    assert len(storage.requests) == 1


@pytest.mark.parametrize(
    ("scheme", "query", "message"), [("http", TOKEN, "holds the token"), ("ftp", "", "HTTPS")]
)
def test_an_unsafe_redirect_is_not_followed(get, server, scheme, query, message):
    with Server() as storage:
        server.answer("/", redirect(f"{storage.address.replace('http', scheme)}/?key={query}"))
        with pytest.raises(ServiceError, match=message) as raised:
            get(token=TOKEN)
    assert (storage.requests, TOKEN in str(raised.value)) == ([], False)


@settings(derandomize=True, deadline=None)
@given(
    st.integers(1, 60), st.integers(1, 4), st.lists(st.integers(0, 100), min_size=2, max_size=20)
)
def test_no_stretch_of_time_holds_more_requests_than_the_pace_allows(seconds, burst, pauses):
    time = FakeTime(datetime(2025, 1, 1, tzinfo=UTC))
    pacer, sent = Pacer(Pace(seconds, burst), time.clock), []
    for pause in pauses:
        time.clock.sleep(pause)
        pacer.wait_for_turn("/")
        sent.append(time.clock.seconds())
    for first in range(len(sent)):
        for last in range(first, len(sent)):
            assert last - first + 1 <= burst + (sent[last] - sent[first]) / seconds
    assert all(
        b - a <= max(seconds, p) for (a, b), p in zip(pairwise(sent), pauses[1:], strict=True)
    )
