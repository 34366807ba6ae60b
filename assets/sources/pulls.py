"""Downloads: one asset for each source, partitioned by month."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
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
from warehouse.sources.clients.downloading import Progress
from warehouse.sources.clients.feeds import DAY, Span
from warehouse.sources.clients.puller import Puller
from warehouse.sources.clients.registry import CLIENTS
from warehouse.sources.clients.report import Report

FIRST_PULLED_MONTH = Month(1998, 1)

# The offset adds the current month, and the next for the eve of its first day.
PULLED_MONTHS = dg.MonthlyPartitionsDefinition(
    str(FIRST_PULLED_MONTH), timezone=MARKET_TIME_ZONE, fmt="%Y-%m", end_offset=2
)

_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)


class PullConfig(dg.Config):
    """What a single run can be told."""

    refresh: bool = Field(False, description="Also download the days that count as final.")


def pull_key(source: str) -> dg.AssetKey:
    return dg.AssetKey(f"{source}_downloads")


def pulls_feeding(table: Table) -> list[dg.AssetKey]:
    return [pull_key(source) for source, client in CLIENTS.items() if table in client.tables]


def days_of(first: Month, last: Month) -> Span:
    return Span(first.first_day, (last + 1).first_day - DAY)


@contextmanager
def watching(progress: Progress) -> Iterator[None]:
    """Reports the progress of pulls that run in this process."""
    previous = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(previous)


def pull_asset(client: type[Client]) -> dg.AssetsDefinition:
    token = f" Needs {client.token_variable}." if client.token_variable else ""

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
                context.log, puller, client.source, sorted(months), refresh=config.refresh
            )

    return downloads


def downloading(
    log: Logger, puller: Puller, source: str, months: Sequence[Month], *, refresh: bool = False
) -> Iterator[dg.AssetMaterialization]:
    """Pulls a stretch of months, and yields the events of the source's asset."""
    days = days_of(months[0], months[-1])
    report = puller.pull(source, days, refresh=refresh, progress=_progress.get())
    for note in report.notes:
        log.info(note)
    if report.skipped:
        return
    # The months that are complete stay done, so that only the others show as failed.
    left = puller.due(source, days).values() if report.errors else ()
    due = {Month(day.year, day.month) for each in left for day in each}
    for month in (month for month in months if month not in due):
        yield dg.AssetMaterialization(pull_key(source), None, _metadata(report), str(month))
    if report.errors:
        raise dg.Failure("\n".join(report.errors), _metadata(report))


def pull_assets() -> list[dg.AssetsDefinition]:
    return [pull_asset(client) for client in CLIENTS.values()]


def _metadata(report: Report) -> dict[str, Any]:
    return {
        "requests": report.requests,
        "values_added": report.added,
        "values_revised": report.revised,
        "notes": "\n".join(report.notes),
    }
