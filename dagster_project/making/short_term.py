"""Launches the short-term assets for `short-term` and `retry`."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial

from assets.forecast_graph import RESULT_TABLES
from assets.short_term.workspace import SHORT_TERM, DailyWorkspace, asset_name
from assets.wiring.progress import watching
from dagster_project.errors import CommandError
from dagster_project.making.home import prepare_home
from dagster_project.progress import counting
from dagster_project.running.runner import failure_reasons, runner_for
from dagster_project.settings import Settings
from models.calendar import local
from models.short_term.daily_grid import PRICE
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.results.short_term import Key
from warehouse.sources.clients.feeds import spans_of
from warehouse.sql.catalog import publish_catalog
from warehouse.tables.short_term import SCORES


def make_forecasts(home: Home, settings: Settings, keys: Sequence[Key]) -> list[str]:
    """Makes those that are not up to date and scores them. Returns why any of them failed."""
    days = defaultdict(list)
    for key in DailyWorkspace(home, settings.short_term, settings.market).outdated(
        SHORT_TERM, keys
    ):
        days[key.horizon, key.model].append(key.first_day)
    runner, faults = runner_for(home, settings), []
    for (horizon, model), wanted in days.items():
        name = asset_name(horizon)
        for span in _ranges(wanted, keys, horizon, model):
            with watching(partial(counting, unit="fits")):
                result = runner.attempt([name], partition_range=span, config={"models": [model]})
            faults += [] if result.success else failure_reasons(result)
    if not (scored := runner.attempt([SCORES.name])).success:
        faults += failure_reasons(scored)
    publish_catalog(home, RESULT_TABLES)
    return faults


def require_prices(home: Home, days: Sequence[date]) -> None:
    """Refuses at once a request of which nothing can be made."""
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
