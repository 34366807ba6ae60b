"""Downloads: one asset for each source, partitioned by month."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import dagster as dg
from pydantic import Field

from assets.sources.services import Services
from assets.wiring.checks import faults_as_failures
from assets.wiring.resources import HomeResource
from models.calendar import MARKET_TIME_ZONE, Month
from warehouse.schema import Table
from warehouse.sources.clients.client import Client
from warehouse.sources.clients.feeds import DAY, Span
from warehouse.sources.clients.puller import Progress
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
    )
    def downloads(
        context: dg.AssetExecutionContext,
        config: PullConfig,
        home: HomeResource,
        services: Services,
    ) -> Iterator[Any]:
        months = context.partition_key_range
        days = days_of(Month.parse(months.start), Month.parse(months.end))
        with faults_as_failures():
            puller = services.puller(home.open())
            report = puller.pull(
                client.source, days, refresh=config.refresh, progress=_progress.get()
            )
        for note in report.notes:
            context.log.info(note)
        if report.errors:
            # The months that are complete stay done, so that only the others show as failed.
            due = {
                f"{day:%Y-%m}" for each in puller.due(client.source, days).values() for day in each
            }
            for month in sorted(set(context.partition_keys) - due):
                yield dg.AssetMaterialization(context.asset_key, partition=month)
            raise dg.Failure("\n".join(report.errors), _metadata(report))
        if not report.skipped:
            yield dg.MaterializeResult(metadata=_metadata(report))

    return downloads


def pull_assets() -> list[dg.AssetsDefinition]:
    return [pull_asset(client) for client in CLIENTS.values()]


def _metadata(report: Report) -> dict[str, Any]:
    return {
        "requests": report.requests,
        "values_added": report.added,
        "values_revised": report.revised,
        "notes": "\n".join(report.notes),
    }
