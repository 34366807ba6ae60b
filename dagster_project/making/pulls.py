"""Launches the pull assets, one run a source."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from assets.sources.pulls import FIRST_PULLED_MONTH, days_of, pull_key, watching
from assets.sources.services import Services
from dagster_project.errors import CommandError
from dagster_project.months import month_range, next_month, one_month
from dagster_project.progress import showing_progress
from dagster_project.running.runner import Result, Runner, failure_reasons
from dagster_project.settings import Settings
from models.calendar import Month
from warehouse.errors import WarehouseError
from warehouse.home import Home
from warehouse.sources.clients.feeds import Span
from warehouse.sources.clients.registry import CLIENTS, client_named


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


class Pull:
    """The sources that were named, or all of them."""

    def __init__(self, home: Home, settings: Settings, named: Sequence[str]) -> None:
        self._home, self._settings = home, settings
        self._puller = Services.of(settings.pull).puller(home)
        self._named = list(dict.fromkeys(client_named(name.lower()).source for name in named))

    def download(self, first: str | None, last: str | None, *, refresh: bool) -> list[Outcome]:
        for source in self._named:
            if reason := self._puller.why_skipped(source):
                raise CommandError(f"{source}: {reason}")
        days, runner = self.days(first, last), Runner(self._home, self._settings)
        outcomes = []
        for source in self._named or CLIENTS:
            try:
                outcomes.append(self._download(runner, source, days, refresh=refresh))
            except WarehouseError as error:
                outcomes.append(Outcome(source, errors=[str(error)]))
        return outcomes

    def reparse(self) -> list[Outcome]:
        reports = map(self._puller.reparse, self._named or CLIENTS)
        return [Outcome(r.source, 0, r.added, r.revised, errors=r.errors) for r in reports]

    def days(self, first: str | None, last: str | None) -> Span:
        latest = next_month()
        end = one_month(last or None)
        start = min(end, latest - 1) - self._settings.pull.history_months
        start = month_range(first, last or first)[0] if first else start
        if start > latest or end < FIRST_PULLED_MONTH:
            raise CommandError(f"There is data only from {FIRST_PULLED_MONTH} to {latest}.")
        return days_of(max(start, FIRST_PULLED_MONTH), min(end, latest))

    def due_months(self, source: str, days: Span, *, refresh: bool = False) -> list[Month]:
        """Dagster records each partition of a run, so months that are done stay out of it."""
        if not (due := self._puller.due(source, days, refresh=refresh).values()):
            return []
        first, last = min(each[0] for each in due), max(each[-1] for each in due)
        return Month(first.year, first.month).through(Month(last.year, last.month))

    def _download(self, runner: Runner, source: str, days: Span, *, refresh: bool) -> Outcome:
        if reason := self._puller.why_skipped(source):
            return Outcome(source, notes=[reason], skipped=True)
        if not (months := self.due_months(source, days, refresh=refresh)):
            return Outcome(source)
        ends = str(months[0]), str(months[-1])
        with showing_progress(f"Pulling {source}", "days") as show, watching(show):
            result = runner.attempt([pull_key(source)], None, ends, {"refresh": refresh})
        return _outcome(source, result)


def _outcome(source: str, result: Result) -> Outcome:
    failures = (event.step_failure_data for event in result.get_step_failure_events())
    records = [
        *(each.user_failure_data.metadata for each in failures if each.user_failure_data),
        *(event.materialization.metadata for event in result.get_asset_materialization_events()),
    ]
    values: dict[str, Any] = {name: v.value for record in records for name, v in record.items()}
    counts = (values.get(name, 0) for name in ("requests", "values_added", "values_revised"))
    requests, added, revised = counts
    errors = [] if result.success else "\n".join(failure_reasons(result)).splitlines()
    return Outcome(source, requests, added, revised, values.get("notes", "").splitlines(), errors)
