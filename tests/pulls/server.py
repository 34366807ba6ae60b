"""A loopback HTTP server whose answers a test decides, and a clock that never waits."""

import json
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

from warehouse.sources.clients.pacing import Clock


@dataclass(frozen=True)
class Response:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    hangs: bool = False


@dataclass(frozen=True)
class Request:
    target: str
    path: str
    query: dict
    headers: dict

    def __getitem__(self, name):
        return self.query[name][0]


def as_json(content, status=200):
    return Response(json.dumps(content).encode(), status)


NOT_FOUND = Response(b"<!DOCTYPE html><html><body>No such page</body></html>", 404)
FIREWALL = Response(b"<html><body>Incapsula incident ID: 1</body></html>", 403)


class Server:
    """Answers with `respond(request)`, unless an exception made with `answer` applies."""

    def __init__(self, respond=lambda request: NOT_FOUND):
        self.respond = respond
        self.requests = []
        self._exceptions = []
        self._closing = threading.Event()
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _handler(self))
        self.address = f"http://127.0.0.1:{self._http.server_port}"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._http.shutdown()
        self._http.server_close()

    def answer(self, fragment, response, times=10**9):
        """Gives this response to the next requests whose target contains the fragment."""
        self._exceptions.append([fragment, response, times])

    def recover(self):
        self._exceptions.clear()
        self.requests.clear()

    def asked(self, fragment=""):
        return [request for request in self.requests if fragment in request.target]

    def serve(self, request):
        self.requests.append(request)
        for exception in self._exceptions:
            fragment, response, times = exception
            if times and fragment in request.target:
                exception[2] -= 1
                if response.hangs:
                    self._closing.wait()
                return response
        return self.respond(request)


def _handler(server):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            request = Request(unquote(self.path), url.path, parse_qs(url.query), dict(self.headers))
            response = server.serve(request)
            if response.hangs:
                return
            self.send_response(response.status)
            for name, value in ({"Content-Length": len(response.body)} | response.headers).items():
                self.send_header(name, str(value))
            with suppress(ConnectionError):  # An interrupted client hangs up.
                self.end_headers()
                self.wfile.write(response.body)

        def log_message(self, *_):
            """Keeps the test output clean."""

    return Handler


def closed_address():
    """A loopback port that was just opened and closed."""
    with Server() as server:
        return server.address


class FakeTime:
    """Moves only when something sleeps or a test moves it."""

    def __init__(self, now):
        self.now = now
        self.sleeps = []
        self.clock = Clock(lambda: self.now, self._seconds, self._sleep)

    def _seconds(self):
        return (self.now - datetime(2000, 1, 1, tzinfo=UTC)).total_seconds()

    def _sleep(self, seconds):
        self.sleeps.append(seconds)
        self.now += timedelta(seconds=seconds)
