"""Downloads: one asset for each source, partitioned by month."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from logging import Logger
from typing import Any

import dagster as dg
from pydantic import Field

from assets.sources.services import Services
from assets.wiring.checks import faults_as_failures
from assets.wiring.queue import SOURCES_POOL
from assets.wiring.resources import HomeResource
from models.calendar import MARKET_TIME_ZONE, Month
from warehouse.schema import Table
from warehouse.sources.clients.client import Client
from warehouse.sources.clients.feeds import DAY, Span
from warehouse.sources.clients.puller import Puller
from warehouse.sources.clients.registry import CLIENTS, client_named
from warehouse.sources.clients.report import Report
from warehouse.sources.clients.side_by_side import Watcher, pull_side_by_side

FIRST_PULLED_MONTH = Month(1998, 1)

# The offset adds the current month, and the next for the eve of its first day.
PULLED_MONTHS = dg.MonthlyPartitionsDefinition(
    str(FIRST_PULLED_MONTH), timezone=MARKET_TIME_ZONE, fmt="%Y-%m", end_offset=2
)


@dataclass
class Onlooker:
    """Follows a pull's progress, and is left with its reports."""

    watch: Watcher | None = None
    reports: list[Report] = field(default_factory=list)


_onlooker: ContextVar[Onlooker | None] = ContextVar("onlooker", default=None)


class PullConfig(dg.Config):
    """What a single run can be told."""

    refresh: bool = Field(False, description="Also download the days that count as final.")


class JointPullConfig(PullConfig):
    """Which sources and months to pull."""

    sources: list[str] = Field(description="Their names, such as omie.")
    first: str = Field(description="The first month, YYYY-MM.")
    last: str = Field(description="The last one, included.")


def pull_key(source: str) -> dg.AssetKey:
    return dg.AssetKey(f"{source}_downloads")


def pulls_feeding(table: Table) -> list[dg.AssetKey]:
    return [pull_key(source) for source, client in CLIENTS.items() if table in client.tables]


def days_of(first: Month, last: Month) -> Span:
    return Span(first.first_day, (last + 1).first_day - DAY)


@contextmanager
def watching(onlooker: Onlooker) -> Iterator[None]:
    """Tells the onlooker of the pulls that run in this process."""
    previous = _onlooker.set(onlooker)
    try:
        yield
    finally:
        _onlooker.reset(previous)


def pull_asset(client: type[Client]) -> dg.AssetsDefinition:
    verb = "Takes" if client.terms_without_token else "Needs"
    token = f" {verb} {client.token_variable}." if client.token_variable else ""

    @dg.asset(
        key=pull_key(client.source),
        description=client.description + token,
        group_name="sources",
        kinds={"python", "parquet"},
        partitions_def=PULLED_MONTHS,
        # One request can bring a year, so a range of months is one run.
        backfill_policy=dg.BackfillPolicy.single_run(),
        output_required=False,
        pool=SOURCES_POOL,
    )
    def downloads(
        context: dg.AssetExecutionContext,
        config: PullConfig,
        home: HomeResource,
        services: Services,
    ) -> Iterator[Any]:
        with faults_as_failures():
            puller, months = services.puller(home.open()), map(Month.parse, context.partition_keys)
            yield from downloading(
                context.log, puller, [client.source], sorted(months), refresh=config.refresh
            )

    return downloads


def pull_assets() -> list[dg.AssetsDefinition]:
    return [pull_asset(client) for client in CLIENTS.values()]


@dg.op(pool=SOURCES_POOL, out={})
def download_together(
    context: dg.OpExecutionContext, config: JointPullConfig, home: HomeResource, services: Services
) -> Iterator[Any]:
    with faults_as_failures():
        sources = [client_named(name).source for name in config.sources]
        months = Month.parse(config.first).through(Month.parse(config.last))
        puller = services.puller(home.open())
        yield from downloading(context.log, puller, sources, months, refresh=config.refresh)


# The steps of an asset job would take turns, and each source would wait for the one before.
@dg.job(executor_def=dg.in_process_executor)
def pull_sources() -> None:
    """Downloads some months from several sources side by side."""
    download_together()


def downloading(
    log: Logger,
    puller: Puller,
    sources: Sequence[str],
    months: Sequence[Month],
    *,
    refresh: bool = False,
    seconds: float = float("inf"),
) -> Iterator[dg.AssetMaterialization]:
    """Pulls a stretch of months for at most `seconds`, and yields the events of the assets."""
    days, onlooker = days_of(months[0], months[-1]), _onlooker.get() or Onlooker()
    reports = pull_side_by_side(
        puller, sources, days, refresh=refresh, watch=onlooker.watch, seconds=seconds
    )
    onlooker.reports += reports
    for report in reports:
        for note in report.notes:
            log.info(f"{report.source}: {note}")
        # The months that are complete stay done, so that only the others show as failed.
        left = puller.due(report.source, days).values() if report.errors else ()
        due = {Month(day.year, day.month) for each in left for day in each}
        for month in () if report.skipped else (month for month in months if month not in due):
            key = pull_key(report.source)
            yield dg.AssetMaterialization(key, None, _metadata(report), str(month))
    if errors := [f"{report.source}: {error}" for report in reports for error in report.errors]:
        raise dg.Failure("\n".join(errors))


def _metadata(report: Report) -> dict[str, Any]:
    return {
        "requests": report.requests,
        "values_added": report.added,
        "values_revised": report.revised,
        "notes": "\n".join(report.notes),
    }
