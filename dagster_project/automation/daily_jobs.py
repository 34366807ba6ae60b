"""The jobs of every day: the pull after the auction, and the forecasts before it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime

import dagster as dg

from assets.dashboard import DASHBOARD, refreshing
from assets.forecast_graph import RESULT_TABLES
from assets.outlook.scores import OUTLOOK_SCORES
from assets.outlook.workspace import OUTLOOK, OutlookWorkspace
from assets.short_term.days import tomorrow
from assets.short_term.scores import SHORT_TERM_SCORES
from assets.short_term.workspace import asset_name
from assets.sources.history import merging
from assets.sources.pulls import downloading
from assets.sources.services import Services
from assets.valuation.stage import POSITIONS
from assets.wiring.keys import history_key
from assets.wiring.outlook import looking_out, scoring_outlooks, valuing
from assets.wiring.queue import SOURCES_POOL
from assets.wiring.resources import Cores, HomeResource
from assets.wiring.short_term import forecasting, scoring
from dagster_project.automation.steps import HERE, Step
from dagster_project.making.pulls import Pull
from dagster_project.months import next_month
from models.calendar import Month
from models.outlook.periods import Span, latest_day
from models.short_term.task import HORIZONS
from warehouse.history_tables import HISTORY_TABLES
from warehouse.results.short_term import Key
from warehouse.sources.clients.registry import CLIENTS
from warehouse.sql.catalog import publish_catalog
from warehouse.tables.short_term import PUBLISHED

# The sources that carry the TSO's forecasts, the last auction, the meters and the weather.
_MORNING_SOURCES = ("omie", "esios", "energy_charts", "open_meteo")
_LONGEST_URGENT_PULL_SECONDS = 600


def pull_and_merge(
    step: Step,
    sources: Sequence[str] = tuple(CLIENTS),
    since: Month | None = None,
    *,
    urgent: bool = False,
) -> None:
    """By default as far back as the settings say. A source that fails stops nothing.

    An `urgent` pull waits neither for another one nor, beyond a limit, for a slow service.
    """
    if step.home.simulated:
        return
    # Each event names its own source's asset.
    step.make("downloads", _due_downloads(step, sources, since, urgent=urgent))
    for table in HISTORY_TABLES.values():
        step.make(history_key(table), merging(step.home, table))
    publish_catalog(step.home, RESULT_TABLES)


def _due_downloads(
    step: Step, sources: Sequence[str], since: Month | None, *, urgent: bool
) -> Iterator[dg.AssetMaterialization]:
    pull = Pull(step.home, step.settings, ())
    days = pull.days(str(since), str(next_month())) if since else pull.days(None, None)
    wanted, months = pull.due(sources, days)
    if wanted:
        puller = replace(Services.of(step.settings.pull).puller(step.home), urgent=urgent)
        seconds = _LONGEST_URGENT_PULL_SECONDS if urgent else float("inf")
        yield from downloading(step.context.log, puller, wanted, months, seconds=seconds)


@dg.op(pool=SOURCES_POOL)
def pull_every_source(context: dg.OpExecutionContext, home: HomeResource) -> None:
    with Step(context, home) as step:
        pull_and_merge(step)


# In no pool: the auction does not wait for a backfill to finish.
@dg.op
def forecast_tomorrow(context: dg.OpExecutionContext, home: HomeResource, cores: Cores) -> None:
    with Step(context, home) as step:
        pull_and_merge(step, _MORNING_SOURCES, since=next_month() - 2, urgent=True)
        for horizon in HORIZONS:
            keys = [Key(horizon, PUBLISHED, tomorrow())]
            events = forecasting(
                step.home, step.settings.short_term, step.settings.market, keys, cores.count
            )
            step.make(asset_name(horizon), events)
        step.make(SHORT_TERM_SCORES.name, scoring(step.home))
        step.make(DASHBOARD, refreshing(step.home, step.settings))


@dg.op
def look_out(context: dg.OpExecutionContext, home: HomeResource, cores: Cores) -> None:
    with Step(context, home) as step:
        pull_and_merge(step, since=next_month() - 2, urgent=True)
        span, settings = Span(latest_day(datetime.now(UTC))), step.settings
        workspace = OutlookWorkspace(step.home, settings, settings.short_term)
        step.make(OUTLOOK.name, looking_out(workspace, span, cores.count), str(span.day))
        step.make(POSITIONS.name, valuing(workspace, cores.count))
        step.make(OUTLOOK_SCORES.name, scoring_outlooks(step.home))
        step.make(SHORT_TERM_SCORES.name, scoring(step.home))
        step.make(DASHBOARD, refreshing(step.home, settings))


@dg.job(executor_def=HERE)
def daily_pull() -> None:
    """Downloads what is due from every source, and merges it into the history."""
    pull_every_source()


@dg.job(executor_def=HERE, tags={"dagster/priority": "10"})
def short_term_forecasts() -> None:
    """Pulls the TSO's forecasts, and forecasts the day, week, month and year from tomorrow."""
    forecast_tomorrow()


@dg.job(executor_def=HERE, tags={"dagster/priority": "9"})
def daily_outlook() -> None:
    """Pulls what is due, and makes the outlook from tomorrow to the end of the 12th month ahead."""
    look_out()
