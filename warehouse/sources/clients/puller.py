"""Pulling a source: ask for the days that are due, store what comes, and report the rest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice

from warehouse.home import Home
from warehouse.sources.clients.client import Client, Failure, Reply
from warehouse.sources.clients.connection import Connection, Token
from warehouse.sources.clients.errors import ServiceError, SourceUnavailableError
from warehouse.sources.clients.feeds import Feed, Order, Span
from warehouse.sources.clients.intake import Intake, store_replies
from warehouse.sources.clients.ledger import Ledger, replies_folder
from warehouse.sources.clients.pacing import Clock
from warehouse.sources.clients.registry import client_named
from warehouse.sources.clients.report import Report
from warehouse.sources.clients.settings import PullSettings

# Called with the days done and their total, each feed's days counted apart.
Progress = Callable[[int, int], None]

_COMMIT_EVERY_SECONDS = 20
_MOST_FAILURES_IN_A_ROW = 3
_REPLIES_PARSED_AT_ONCE = 400


@dataclass
class _Tally:
    """How far a pull has come, and whether it is still worth going on."""

    total: int
    progress: Progress | None
    done: int = 0
    failures_in_a_row: int = 0

    def advance(self, days: int) -> None:
        self.done += days
        if self.progress:
            self.progress(self.done, self.total)

    def goes_on_after(self, outcome: Reply | Failure) -> bool:
        """A few failures in a row end the feed, and as many again end the source."""
        self.failures_in_a_row = self.failures_in_a_row + 1 if isinstance(outcome, Failure) else 0
        if self.failures_in_a_row == 2 * _MOST_FAILURES_IN_A_ROW:
            raise SourceUnavailableError(
                f"Stopped after {self.failures_in_a_row} failures in a row. The next pull resumes."
            )
        return self.failures_in_a_row != _MOST_FAILURES_IN_A_ROW


@dataclass(frozen=True)
class Puller:
    """Pulls into one home. `environment` holds the tokens."""

    home: Home
    settings: PullSettings
    environment: Mapping[str, str] = field(default_factory=dict, repr=False)
    clock: Clock = field(default_factory=Clock)

    def __post_init__(self) -> None:
        self.home.require_real()
        for source in self.settings.sources:
            client_named(source)

    def why_skipped(self, source: str) -> str:
        """Empty if the source can be pulled."""
        client = client_named(source)
        if not self.settings.of(source).enabled:
            return "Switched off in mibelcast.toml."
        if client.token_variable and self._token(client) is None:
            return f"No token: set {client.token_variable} to use this source."
        return ""

    def due(self, source: str, span: Span, *, refresh: bool = False) -> dict[Feed, list[date]]:
        """By feed, the days that are missing or may have been revised; all days if `refresh`."""
        today, due = self.clock.today(), {}
        for feed in client_named(source).feeds:
            days = span & feed.lifetime(today)
            due[feed] = list(days) if refresh else self._ledger(source, feed).due(days, today)
        return {feed: days for feed, days in due.items() if days}

    def pull(
        self, source: str, span: Span, *, refresh: bool = False, progress: Progress | None = None
    ) -> Report:
        """Downloads what is due. A service's failures go into the report, and are not raised."""
        report = Report(source, skipped=self.why_skipped(source))
        if report.skipped:
            return report
        with self.home.lock(f"pull-{source}"), self._client(source) as client:
            due = self.due(source, span, refresh=refresh)
            tally = _Tally(sum(map(len, due.values())), progress)
            try:
                for feed, days in due.items():
                    self._pull_feed(client, feed, days, report, tally)
            except SourceUnavailableError as error:
                report.errors.append(str(error))
            report.requests = client.connection.request_count
        return report

    def reparse(self, source: str) -> Report:
        """Reads the kept replies again, in the order in which they came. It makes no request."""
        report = Report(source)
        with self.home.lock(f"pull-{source}"):
            for feed in client_named(source).feeds:
                ledger = self._ledger(source, feed)
                names = ledger.reply_names()
                while some := list(islice(names, _REPLIES_PARSED_AT_ONCE)):
                    store_replies(self.home, [(name, ledger.read(name)) for name in some], report)
        return report

    def _pull_feed(
        self, client: Client, feed: Feed, due: Sequence[date], report: Report, tally: _Tally
    ) -> None:
        """Newest first, so that a fault in old data never keeps the recent from arriving."""
        today, committed = self.clock.today(), self.clock.seconds()
        intake = Intake(self.home, feed, self._ledger(client.source, feed), report, today)
        try:
            for days in reversed(feed.cut(due, self.settings.of(client.source).days_per_request)):
                waiting = set(days)
                for outcome in _download(client, Order(feed, days, today)):
                    if isinstance(outcome, Failure):
                        intake.fail(outcome)
                    else:
                        intake.receive(outcome)
                    tally.advance(len(waiting.intersection(outcome.days)))
                    waiting.difference_update(outcome.days)
                    if not tally.goes_on_after(outcome):
                        return
                    if self.clock.seconds() - committed >= _COMMIT_EVERY_SECONDS:
                        intake.commit()
                        committed = self.clock.seconds()
                intake.finish_asking(days)
                tally.advance(len(waiting))
        finally:
            intake.commit()

    @contextmanager
    def _client(self, source: str) -> Iterator[Client]:
        client, changes = client_named(source), self.settings.of(source)
        pace = client.pace
        if changes.seconds_between_requests is not None:
            pace = replace(pace, seconds=changes.seconds_between_requests)
        with closing(
            Connection(self.settings, pace, self.clock, self._token(client))
        ) as connection:
            yield client(connection, changes.address)

    def _token(self, client: type[Client]) -> Token | None:
        variable = client.token_variable or ""
        value = self.environment.get(variable, "").strip()
        return Token(variable, client.token_header, value) if value else None

    def _ledger(self, source: str, feed: Feed) -> Ledger:
        return Ledger(replies_folder(self.home, source) / feed.name)


def _download(client: Client, order: Order) -> Iterator[Reply | Failure]:
    try:
        yield from client.download(order)
    except SourceUnavailableError:
        raise
    except ServiceError as error:
        yield Failure(order.span, error)
