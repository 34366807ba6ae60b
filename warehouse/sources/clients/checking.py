"""Trying every feed with one small request. Nothing is stored."""

from collections.abc import Iterator, Sequence
from concurrent.futures import wait
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import combinations
from threading import Event
from typing import Literal

import polars as pl

from warehouse.errors import BadDataError
from warehouse.observations import Batch, faults
from warehouse.provenance.disagreement import beyond, tolerance_of
from warehouse.sources.clients.client import Client, Failure
from warehouse.sources.clients.downloading import outcomes_of
from warehouse.sources.clients.errors import SourceUnavailableError
from warehouse.sources.clients.feeds import Feed, Order
from warehouse.sources.clients.intake import days_covered, parse_reply
from warehouse.sources.clients.puller import Puller
from warehouse.sources.clients.registry import client_named
from warehouse.sources.clients.side_by_side import in_thread, stoppable

State = Literal["works", "changed", "failed", "skipped"]

LONGEST_CHECK_SECONDS = 100.0
_LONGEST_SILENCE_SECONDS = 20.0
_NOT_REACHED = "The service was too slow to try it in time."


@dataclass(frozen=True)
class Finding:
    """What a feed answered. It has `changed` if it answers, but not as it is expected to.

    Attributes:
        columns: Those of its columns that it can be relied on to bring up to date.
    """

    source: str
    feed: str
    state: State
    detail: str = ""
    columns: frozenset[str] = frozenset()
    batches: Sequence[Batch] = field(default=(), repr=False, compare=False)


def check_feeds(
    puller: Puller, sources: Sequence[str], seconds: float = LONGEST_CHECK_SECONDS
) -> list[Finding]:
    """A finding for each feed, within `seconds` whatever the services do."""
    timeout = min(puller.settings.timeout_seconds, _LONGEST_SILENCE_SECONDS)
    hasty = puller.settings.model_copy(update={"attempts": 1, "timeout_seconds": timeout})
    stop, today = Event(), puller.clock.today()
    puller = replace(puller, settings=hasty, clock=stoppable(puller.clock, stop))
    found = {
        (source, feed): Finding(source, feed.name, "failed", _NOT_REACHED)
        for source in sources
        for feed in client_named(source).feeds
        if _sample_day(feed, today) >= feed.first_day
    }

    def check(source: str) -> None:
        reason = puller.why_skipped(source)
        state: State = "skipped" if reason else "failed"
        with puller.client(source) as client:
            for feed in (feed for feed in client.feeds if (source, feed) in found):
                try:
                    if not reason and not stop.is_set():
                        found[source, feed] = _try(client, feed, today)
                except SourceUnavailableError as error:
                    reason = str(error)
                if reason:
                    found[source, feed] = Finding(source, feed.name, state, reason)

    try:
        for finished in wait([in_thread(check, source) for source in sources], seconds).done:
            finished.result()
        return _compared(list(found.values()))
    finally:
        stop.set()


def _sample_day(feed: Feed, today: date) -> date:
    """The latest day that the service should have by now."""
    return min(feed.last_day(today), today - timedelta(days=feed.revised_for_days))


def _try(client: Client, feed: Feed, today: date) -> Finding:
    day, batches, remarks = _sample_day(feed, today), [], []
    for outcome in outcomes_of(client, Order(feed, [day], today)):
        if isinstance(outcome, Failure):
            return Finding(client.source, feed.name, "failed", str(outcome.error))
        try:
            batches += parse_reply(outcome.name, outcome.content, client.source)
        except BadDataError as error:
            return Finding(client.source, feed.name, "changed", str(error))
        remarks += [outcome.notice] if outcome.notice else []
    if broken := faults(batches):
        return Finding(client.source, feed.name, "changed", min(broken.values()).splitlines()[0])
    brought = {name for name in feed.columns if day in days_covered(feed, _of(batches, name))}
    if absent := [name for name in feed.columns if name not in brought]:
        remarks.append(f"It has no {', '.join(absent)} for {day}.")
    has_ended = feed.last_day(today) == feed.last_day(today + timedelta(days=366))
    columns = frozenset(() if has_ended else brought)
    state: State = "changed" if remarks else "works"
    return Finding(client.source, feed.name, state, " ".join(remarks), columns, batches)


def _of(batches: Sequence[Batch], column: str) -> list[Batch]:
    having = (batch for batch in batches if column in batch.rows.columns)
    return [replace(b, rows=b.rows.select(*b.table.key_names, column)) for b in having]


def _compared(findings: list[Finding]) -> list[Finding]:
    """A new unit or sign passes every other test, but shows against a second source."""
    for first, second in combinations(range(len(findings)), 2):
        for one, other in ((first, second), (second, first)):
            ours, theirs = findings[one], findings[other]
            if apart := ", ".join(_mostly_apart(ours, theirs)):
                detail = f"{ours.detail} Its {apart} differs from that of {theirs.source}."
                findings[one] = replace(ours, state="changed", detail=detail.strip())
    return findings


def _mostly_apart(one: Finding, other: Finding) -> Iterator[str]:
    for name in sorted(one.columns & other.columns):
        ours, theirs = _of(one.batches, name)[0], _of(other.batches, name)[0]
        if ours.table is theirs.table:
            table = ours.table
            (column,) = (column for column in table.values if column.name == name)
            a, b = (table.conform(batch.rows) for batch in (ours, theirs))
            both = a.join(b, on=table.key_names).select(a=name, b=pl.col(f"{name}_right"))
            if beyond(both, tolerance_of(column)).height > both.drop_nulls().height / 2:
                yield name
