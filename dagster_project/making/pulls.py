"""Pulls the sources that are due, in one run."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from assets.sources.pulls import FIRST_PULLED_MONTH, Onlooker, days_of, pull_sources, watching
from assets.sources.readiness import suffices
from assets.sources.services import Services
from dagster_project.errors import CommandError
from dagster_project.months import month_range, next_month, one_month
from dagster_project.progress import showing_progress
from dagster_project.running.runner import failure_reasons, runner_for
from dagster_project.settings import Settings
from dagster_project.terminal import messages
from models.calendar import Month
from warehouse.errors import WarehouseError
from warehouse.history import merge_sources, read_history
from warehouse.home import Home
from warehouse.schema import Table
from warehouse.sources.clients.checking import Finding, check_feeds
from warehouse.sources.clients.feeds import Span
from warehouse.sources.clients.needs import lacking
from warehouse.sources.clients.registry import CLIENTS, client_named
from warehouse.sources.clients.report import Report

_SECONDS_BETWEEN_LOOKS = 30


@dataclass(frozen=True)
class Outcome:
    """What became of one source."""

    source: str
    requests: int = 0
    added: int = 0
    revised: int = 0
    notes: Sequence[str] = ()
    errors: Sequence[str] = ()
    skipped: bool = False


@dataclass(frozen=True)
class Check:
    """What each feed answered, and a sentence for each thing that a forecast would lack."""

    findings: Sequence[Finding]
    lacking: Sequence[str]


class Pull:
    """The sources that were named, or all of them."""

    def __init__(self, home: Home, settings: Settings, named: Sequence[str]) -> None:
        self._home, self._settings = home, settings
        self._puller = Services.of(settings.pull).puller(home)
        self._named = list(dict.fromkeys(client_named(name.lower()).source for name in named))

    def download(self, first: str | None, last: str | None, *, refresh: bool) -> list[Outcome]:
        sources, outcomes = self._sources(), {}
        wanted, months = self.due(sources, self.days(first, last), refresh=refresh)
        if wanted:
            outcomes = {each.source: each for each in self._download(wanted, months, refresh)}
        return [outcomes.get(source) or self._idle(source) for source in sources]

    def check(self) -> Check:
        """It stores nothing, so it is no run."""
        findings = check_feeds(self._puller, self._sources())
        # Some sources alone say nothing of what all would lack.
        return Check(findings, [] if self._named else lacking(findings))

    def reparse(self) -> list[Outcome]:
        reports = map(self._puller.reparse, self._named or CLIENTS)
        return list(map(_outcome, reports))

    def days(self, first: str | None, last: str | None) -> Span:
        latest = next_month()
        end = one_month(last or None)
        start = min(end, latest - 1) - self._settings.pull.history_months
        start = month_range(first, last or first)[0] if first else start
        if start > latest or end < FIRST_PULLED_MONTH:
            raise CommandError(f"There is data only from {FIRST_PULLED_MONTH} to {latest}.")
        return days_of(max(start, FIRST_PULLED_MONTH), min(end, latest))

    def due(
        self, sources: Sequence[str], days: Span, *, refresh: bool = False
    ) -> tuple[list[str], list[Month]]:
        """The sources with days to download, and the months from the first of those to the last.

        Dagster records each partition of a run, so the months that are done stay out of it.
        """
        due = {
            source: [day for each in feeds.values() for day in (each[0], each[-1])]
            for source in sources
            if not self._puller.why_skipped(source)
            and (feeds := self._puller.due(source, days, refresh=refresh))
        }
        months = [Month(day.year, day.month) for ends in due.values() for day in ends]
        return list(due), min(months).through(max(months)) if months else []

    def _sources(self) -> list[str]:
        for source in self._named:
            if reason := self._puller.why_skipped(source):
                raise CommandError(f"{source}: {reason}")
        return self._named or list(CLIENTS)

    def _idle(self, source: str) -> Outcome:
        reason = self._puller.why_skipped(source)
        return Outcome(source, notes=[reason] if reason else [], skipped=bool(reason))

    def _download(self, sources: list[str], months: list[Month], refresh: bool) -> list[Outcome]:
        ends = {"first": str(months[0]), "last": str(months[-1])}
        herald = _Herald(self._home, self._settings)
        with showing_progress("Pulling", "days") as show:

            def watch(days: Mapping[str, tuple[int, int]]) -> None:
                show(*map(sum, zip(*days.values(), strict=True)))
                herald.look_now_and_then()

            with watching(onlooker := Onlooker(watch)):
                runner = runner_for(self._home, self._settings)
                result = runner.attempt_job(
                    pull_sources.name, {"sources": sources, "refresh": refresh, **ends}
                )
        if not onlooker.reports:
            raise CommandError("\n".join(failure_reasons(result)))
        herald.look("Run `mibelcast forecast`.")
        return list(map(_outcome, onlooker.reports))


class _Herald:
    """Says once that next month can be forecast, if it could not be before the pull."""

    def __init__(self, home: Home, settings: Settings) -> None:
        self._home, self._settings, self._month = home, settings, next_month()
        self._looked = time.monotonic()
        self._is_known = self._suffices(read_history)

    def look_now_and_then(self) -> None:
        if time.monotonic() - self._looked > _SECONDS_BETWEEN_LOOKS:
            self.look(
                "`mibelcast forecast` works now, in another terminal. The older months that are "
                "still to come will improve the forecast, and so make it stale."
            )

    def look(self, advice: str) -> None:
        if not self._is_known and self._suffices(merge_sources):
            messages.print(f"There is enough to forecast {self._month}. {advice}")
            self._is_known = True
        self._looked = time.monotonic()

    def _suffices(self, read: Callable[[Home, Table], pl.DataFrame]) -> bool:
        try:
            return suffices(read, self._home, self._month, self._settings)
        except WarehouseError:  # The merge after the pull replaces a damaged file, or names it.
            return False


def _outcome(report: Report) -> Outcome:
    errors = "\n".join(report.errors).splitlines()
    return Outcome(
        report.source, report.requests, report.added, report.revised, report.notes, errors
    )
