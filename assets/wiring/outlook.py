"""The outlook's assets: one by the day on which it is seen, its scores, and the positions on it."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import partial
from typing import Any

import dagster as dg
from pydantic import Field

from assets.outlook.scores import OUTLOOK_SCORES, Outcomes
from assets.outlook.workspace import OUTLOOK, OutlookWorkspace
from assets.short_term.workspace import asset_name
from assets.valuation.stage import POSITIONS
from assets.wiring.checks import check_result, faults_as_failures
from assets.wiring.keys import OUTLOOK_DAYS, history_key
from assets.wiring.progress import COUNTER
from assets.wiring.queue import REPORTS_POOL, after_its_inputs
from assets.wiring.resources import Cores, HomeResource
from assets.wiring.stages import making, stage_asset
from models.outlook.periods import MOST_MONTHS, USUAL_MONTHS, Span, require_passed
from models.settings import ModelSettings
from models.short_term.settings import ShortTermSettings
from models.short_term.task import DAY
from warehouse.home import Home
from warehouse.results.outlooks import months_ahead

NOT_VALUED = "not valued"


class OutlookConfig(dg.Config):
    """What a single run can be told."""

    months: int = Field(
        default=USUAL_MONTHS,
        description=f"How many follow the day's own, 0 to {MOST_MONTHS}. An outlook that is "
        "already stored never gets shorter.",
    )


def looking_out(workspace: OutlookWorkspace, span: Span, workers: int) -> Iterator[Any]:
    """Makes an outlook, and yields the events of its asset."""
    from assets.outlook.making import make_outlook  # No other run should wait for the models.

    with faults_as_failures():
        require_passed(span.day, datetime.now(UTC))
        partition = workspace.partition(span.day)
        span = Span(span.day, max(span.months, months_ahead(workspace.home, span.day) or 0))
        yield from making(partition, partial(make_outlook, workspace, span, workers, COUNTER.get()))


def scoring_outlooks(home: Home) -> Iterator[Any]:
    """Scores what needs it, and yields the events of the scores' asset."""
    with faults_as_failures():
        scored, problems = Outcomes(home).refresh()
    yield dg.MaterializeResult(metadata={"outlooks scored": scored})
    yield check_result(problems)


def valuing(workspace: OutlookWorkspace, workers: int) -> Iterator[Any]:
    """Values the home's positions, and yields the events of their asset.

    A mistake in one's file is shown on its page and here, and fails no run.
    """
    from assets.valuation.kept import value_kept

    with faults_as_failures():
        stored, faults = value_kept(workspace, workers)
    yield dg.MaterializeResult(metadata={"positions": len(stored), NOT_VALUED: "\n".join(faults)})
    yield check_result([])


def outlook_assets(
    settings: ModelSettings, short_term: ShortTermSettings
) -> list[dg.AssetsDefinition]:
    def run(
        context: dg.AssetExecutionContext, config: OutlookConfig, home: HomeResource, cores: Cores
    ) -> Iterator[Any]:
        with faults_as_failures():
            span = Span(date.fromisoformat(context.partition_key), config.months)
            workspace = OutlookWorkspace(home.open(), settings, short_term)
        yield from looking_out(workspace, span, cores.count)

    def score(home: HomeResource) -> Iterator[Any]:
        yield from scoring_outlooks(home.open())

    def value(home: HomeResource, cores: Cores) -> Iterator[Any]:
        yield from valuing(OutlookWorkspace(home.open(), settings, short_term), cores.count)

    next_day = dg.TimeWindowPartitionMapping(start_offset=1, end_offset=1)
    return [
        stage_asset(
            run,
            OUTLOOK,
            deps=[
                *map(history_key, OUTLOOK.history),
                dg.AssetDep(asset_name(DAY.name), partition_mapping=next_day),
            ],
            partitions_def=OUTLOOK_DAYS,
        ),
        stage_asset(
            score,
            OUTLOOK_SCORES,
            deps=[OUTLOOK.name, *map(history_key, OUTLOOK_SCORES.history)],
            automation_condition=after_its_inputs(),
            pool=REPORTS_POOL,
        ),
        stage_asset(
            value,
            POSITIONS,
            deps=[OUTLOOK.name],
            automation_condition=after_its_inputs(),
            pool=REPORTS_POOL,
        ),
    ]
