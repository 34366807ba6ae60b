"""Pulling a source: ask for the days that are due, store what comes, and report the rest."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice

from filelock import Timeout

from warehouse.errors import WarehouseError
from warehouse.home import Home
from warehouse.sources.clients.client import Client
from warehouse.sources.clients.connection import Connection, Token
from warehouse.sources.clients.downloading import Download, Progress
from warehouse.sources.clients.errors import SourceUnavailableError
from warehouse.sources.clients.feeds import Feed, Order, Span
from warehouse.sources.clients.intake import Intake, store_replies
from warehouse.sources.clients.ledger import Ledger
from warehouse.sources.clients.pacing import Clock
from warehouse.sources.clients.registry import client_named
from warehouse.sources.clients.report import Report
from warehouse.sources.clients.settings import PullSettings

_REPLIES_PARSED_AT_ONCE = 400


@dataclass(frozen=True)
class Puller:
    """Pulls into one home. `environment` holds the tokens.

    Pulls of one source take turns, to keep to its pace. An `urgent` one does not wait for its turn.
    """

    home: Home
    settings: PullSettings
    environment: Mapping[str, str] = field(default_factory=dict, repr=False)
    clock: Clock = field(default_factory=Clock)
    urgent: bool = False

    def __post_init__(self) -> None:
        self.home.require_real()
        for source in self.settings.sources:
            client_named(source)

    def why_skipped(self, source: str) -> str:
        """Empty if the source can be pulled."""
        client = client_named(source)
        if not self.settings.of(source).enabled:
            return "Switched off in mibelcast.toml."
        if client.token_variable and not (client.terms_without_token or self._token(client)):
            return f"No token: set {client.token_variable} to use this source."
        return ""

    def terms(self, source: str) -> str:
        """What binds this user of the source, if anything needs saying."""
        client = client_named(source)
        return "" if self.why_skipped(source) or self._token(client) else client.terms_without_token

    def due(self, source: str, span: Span, *, refresh: bool = False) -> dict[Feed, list[date]]:
        """By feed, the days that are missing or may have been revised; all days if `refresh`."""
        feeds = client_named(source).feeds
        due = {feed: self._due(source, feed, span, refresh=refresh) for feed in feeds}
        return {feed: days for feed, days in due.items() if days}

    def pull(
        self, source: str, span: Span, *, refresh: bool = False, progress: Progress | None = None
    ) -> Report:
        """Downloads what is due. A service's failures go into the report, and are not raised."""
        report = Report(source, skipped=self.why_skipped(source), terms=self.terms(source))
        if report.skipped:
            return report
        with self._turn(source), self.client(source) as client:
            today, longest = self.clock.today(), self.settings.of(source).days_per_request
            intakes, orders = {}, []
            for feed in client.feeds:
                try:
                    ledger = Ledger(self.home, source, feed)
                except WarehouseError as error:
                    report.errors.append(str(error))
                    continue
                intakes[feed] = Intake(self.home, feed, ledger, report, today)
                due = self._due(source, feed, span, refresh=refresh)
                orders += [Order(feed, days, today) for days in feed.cut(due, longest)]
            try:
                Download(client, intakes, self.clock, progress).run(orders)
            except SourceUnavailableError as error:
                report.errors.append(str(error))
            report.requests = client.connection.request_count
        return report

    def reparse(self, source: str) -> Report:
        """Reads the kept replies again, in the order in which they came. It makes no request."""
        report = Report(source)
        with self.home.lock(f"pull-{source}"):
            for feed in client_named(source).feeds:
                ledger = Ledger(self.home, source, feed)
                names = ledger.reply_names()
                while some := list(islice(names, _REPLIES_PARSED_AT_ONCE)):
                    store_replies(self.home, [(name, ledger.read(name)) for name in some], report)
        return report

    @contextmanager
    def client(self, source: str) -> Iterator[Client]:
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
        return (
            Token(variable, client.token_header, value, client.token_parameter) if value else None
        )

    def _due(self, source: str, feed: Feed, span: Span, *, refresh: bool) -> list[date]:
        today = self.clock.today()
        days = list(span & feed.lifetime(today))
        if (back := feed.days_back) and (own := self.settings.of(source).history_days) is not None:
            days = [day for day in days if (today - day).days < own]
        elif back is not None:
            days = [day for day in days if (today - day).days < max(back, 1)]
        with suppress(WarehouseError):  # The pull names a damaged ledger.
            return days if refresh else Ledger(self.home, source, feed).due(days, today)
        return days

    @contextmanager
    def _turn(self, source: str) -> Iterator[None]:
        with ExitStack() as held:
            with suppress(Timeout):
                lock = self.home.lock(f"pull-{source}")
                held.enter_context(lock.acquire(blocking=not self.urgent))
            yield
