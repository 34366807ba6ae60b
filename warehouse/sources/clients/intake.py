"""From a feed's replies to stored values, and to the ledger's record of which days are done."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from warehouse.errors import BadDataError
from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.home import Home
from warehouse.observations import Batch, faults, store
from warehouse.sources.clients.client import Failure, Reply
from warehouse.sources.clients.feeds import Feed
from warehouse.sources.clients.ledger import FINAL, Ledger
from warehouse.sources.clients.report import Report
from warehouse.sources.registry import parse_bytes

# A hole in old data is seldom filled, so it is not worth a request on every pull.
ASK_AGAIN_FOR_MISSING_AFTER = timedelta(days=7)


class Intake:
    """Collects replies and stores them together, since each write replaces a whole table."""

    def __init__(self, home: Home, feed: Feed, ledger: Ledger, report: Report, today: date) -> None:
        self._home = home
        self._feed = feed
        self._ledger = ledger
        self._report = report
        self._today = today
        self._replies: list[Reply] = []
        self._asked: list[date] = []
        self._answered: set[date] = set()

    def receive(self, reply: Reply) -> None:
        self._replies.append(reply)
        if reply.notice:
            self._report.notices[self._feed.name] = reply.notice

    def fail(self, failure: Failure) -> None:
        """Its days stay due."""
        self._report.errors.append(f"{self._feed.name}, {failure.days}: {failure.error}")
        self._answered.update(failure.days)

    def finish_asking(self, days: Iterable[date]) -> None:
        """Those of these days that no reply covers are not at the source."""
        self._asked += days

    def commit(self) -> None:
        """Values go first and the ledger last, so a crash between them only repeats a download."""
        if self._replies or self._asked:
            with self._ledger.editing():
                self._store()

    def _store(self) -> None:
        replies, self._replies = self._replies, []
        contents = [(reply.name, reply.content) for reply in replies]
        outcomes = store_replies(self._home, contents, self._report)
        for reply, batches in zip(replies, outcomes, strict=True):
            self._ledger.keep(reply.name, reply.content, refused=batches is None)
            if batches is None:
                self._answered.update(reply.days)  # They stay due, and the error names them.
            else:
                self._settle(reply, batches)
        for day in self._asked:
            if day not in self._answered:
                self._record_absence(day)
        self._asked = []

    def _settle(self, reply: Reply, batches: Sequence[Batch]) -> None:
        covered = days_covered(self._feed, batches)
        for day in reply.days & self._feed.lifetime(self._today):
            if day in covered:
                self._answered.add(day)
                self._ledger.postpone(day, self._today if self._is_recent(day) else FINAL)

    def _record_absence(self, day: date) -> None:
        if self._is_recent(day):
            self._report.awaited.setdefault(self._feed.name, []).append(day)
        else:
            self._report.missing.setdefault(self._feed.name, []).append(day)
            self._ledger.postpone(day, self._today + ASK_AGAIN_FOR_MISSING_AFTER)

    def _is_recent(self, day: date) -> bool:
        return (self._today - day).days < self._feed.revised_for_days


def store_replies(
    home: Home, replies: Sequence[tuple[str, bytes]], report: Report
) -> list[list[Batch] | None]:
    """Stores the sound replies, the later over the earlier. A refused one gives None."""
    outcomes: list[list[Batch] | None] = []
    for name, content in replies:
        try:
            outcomes.append(parse_reply(name, content, report.source))
        except BadDataError as error:
            outcomes.append(None)
            report.errors.append(str(error))
    owners = [index for index, batches in enumerate(outcomes) for _ in batches or ()]
    for position, fault in faults(_all(outcomes)).items():
        outcomes[owners[position]] = None
        report.errors.append(fault)
    for change in store(home, _all(outcomes)):
        report.added += change.added
        report.revised += change.replaced
        report.unchanged += change.unchanged
    return outcomes


def parse_reply(name: str, content: bytes, source: str) -> list[Batch]:
    batches = [batch for batch in parse_bytes(name, content).batches if len(batch.rows)]
    if strangers := {batch.source for batch in batches} - {source}:
        raise BadDataError(f"{name}: it holds data of {strangers.pop()}, not of {source}.")
    # The order of download decides: a file rewritten under a lower suffix is still the newer.
    return [replace(batch, revision=0) for batch in batches]


def days_covered(feed: Feed, batches: Sequence[Batch]) -> set[date]:
    reach = range(-feed.longest_gap_days, feed.longest_gap_days + 1)
    present = {day.toordinal() for batch in batches for day in _days_with_values(batch)}
    return set(map(date.fromordinal, {day + offset for day in present for offset in reach}))


def _all(outcomes: Sequence[list[Batch] | None]) -> list[Batch]:
    return [batch for batches in outcomes for batch in batches or ()]


def _days_with_values(batch: Batch) -> list[date]:
    given = [name for name in batch.table.value_names if name in batch.rows.columns]
    rows = batch.rows.filter(pl.any_horizontal(pl.col(given).is_not_null()))
    keys = rows[batch.table.key_names[0]]
    if keys.dtype != pl.Date:
        keys = keys.dt.convert_time_zone(MARKET_TIME_ZONE).dt.date()
    return keys.unique().to_list()
