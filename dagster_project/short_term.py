"""Launches the short-term assets, for the command, the morning's schedule and `retry`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

from assets.forecast_graph import RESULT_TABLES
from assets.services import Services
from assets.short_term import graph
from assets.short_term.days import by_days, tomorrow
from assets.short_term.workspace import DailyWorkspace
from dagster_project.errors import CommandError
from dagster_project.months import next_month
from dagster_project.progress import counting
from dagster_project.routines import pull_latest
from dagster_project.runner import Runner, after_each_forecast, failure_reasons, prepare_home
from dagster_project.settings import Settings
from models.calendar import Month, local
from models.short_term.daily_grid import PRICE
from models.short_term.task import HORIZONS
from warehouse.catalog import publish_catalog
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.short_term_tables import FAILURES, FORECASTS, PUBLISHED, SCORES, Key, stored_keys
from warehouse.sources.clients.feeds import spans_of

# The sources that carry the TSO's forecasts, the last auction and this morning's meter readings.
_MORNING_SOURCES = ("omie", "esios", "energy_charts")


def make_forecasts(home: Home, settings: Settings, keys: Sequence[Key]) -> list[str]:
    """Makes those that are not up to date and scores them. Returns why any of them failed."""
    days = defaultdict(list)
    for key in DailyWorkspace(home, settings.short_term).outdated(FORECASTS, keys):
        days[key.horizon, key.model].append(key.first_day)
    runner, faults = Runner(home, settings), []
    for (horizon, model), wanted in days.items():
        name = graph.asset_name(horizon)
        for span in _ranges(wanted, keys, horizon, model):
            with graph.watching(partial(counting, f"Fitting the {horizon}", unit="fits")):
                result = runner.attempt([name], partition_range=span, config={"models": [model]})
            faults += [] if result.success else failure_reasons(result)
    if not (scored := runner.attempt([SCORES.name])).success:
        faults += failure_reasons(scored)
    publish_catalog(home, RESULT_TABLES)
    return faults


def require_prices(home: Home, days: Sequence[date]) -> None:
    """Refuses a request of which nothing can be made, before it leaves failures to be retried."""
    prepare_home(home)
    known = local(read_history(home, HOURLY).drop_nulls(PRICE)["time"]).dt.date()
    if not (known + timedelta(days=1)).is_in(days).any():
        stored = f"run from {known[0]} to {known[-1]}" if len(known) else "are not stored yet"
        raise CommandError(
            f"A forecast from {days[0]} needs the Spanish prices of the day before, and prices "
            f"{stored}. Use `mibelcast pull` or `mibelcast import`, or choose another --from."
        )


def _ranges(
    outdated: Sequence[date], keys: Sequence[Key], horizon: str, model: str
) -> list[tuple[str, str]]:
    """The fewest runs that cover the outdated days, and no day that was not asked for."""
    asked = spans_of(k.first_day for k in keys if (k.horizon, k.model) == (horizon, model))
    inside = ([day for day in outdated if day in span] for span in asked)
    return [(str(min(days)), str(max(days))) for days in inside if days]


def forecast_tomorrow(home: Home, settings: Settings) -> list[str]:
    """Pulls and then forecasts, the day first. A source that fails does not hold them back."""
    puller = Services.of(settings.pull).puller(home)
    sources = [name for name in _MORNING_SOURCES if not puller.why_skipped(name)]
    faults = pull_latest(home, settings, sources, since=next_month() - 2) if sources else []
    keys = [Key(horizon, PUBLISHED, tomorrow()) for horizon in HORIZONS]
    faults += make_forecasts(home, settings, keys)
    after_each_forecast(home, settings)
    return faults


@dataclass(frozen=True)
class Fault:
    """A forecast that was asked for and is `failed`, `damaged` or `stale`."""

    key: Key
    state: str
    reason: str = ""


def find_faults(home: Home, settings: Settings, months: Sequence[Month] | None) -> list[Fault]:
    """Among the forecasts whose first day is in `months`, or among all."""
    faults = {}
    if stored := _of_known_models(stored_keys(home, FORECASTS)):
        for key in DailyWorkspace(home, settings.short_term).outdated(FORECASTS, stored):
            faults[key] = Fault(key, "stale" if key.stamp(home, FORECASTS) else "damaged")
    for key in _of_known_models(stored_keys(home, FAILURES)):
        if key.stamp(home, FAILURES) and (row := key.rows(home, FAILURES))["requested"][0]:
            faults[key] = Fault(key, "failed", row["reason"][0])
    wanted = None if months is None else set(map(str, months))
    return [fault for key, fault in faults.items() if wanted is None or key.place[0] in wanted]


def _of_known_models(keys: Sequence[Key]) -> list[Key]:
    """What a model of another release left cannot be made again."""
    if all(key.model == PUBLISHED for key in keys):
        return list(keys)
    from models.short_term.registry import FORECASTERS

    return [key for key in keys if key.model in (PUBLISHED, *FORECASTERS[key.horizon])]


def fault_lines(faults: Sequence[Fault]) -> list[str]:
    groups = defaultdict(list)
    for fault in faults:
        title = f"{fault.state:8} {graph.asset_name(fault.key.horizon)}, {fault.key.model}"
        groups[title].append((fault.key.first_day, fault.reason))
    return [
        f"{title}, {line.removesuffix(': ')}"
        for title, remarks in sorted(groups.items())
        for line in by_days(remarks)
    ]
