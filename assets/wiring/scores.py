"""The assets of the month-ahead scores: a partition a month, and many months to a run."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import dagster as dg

from assets.evaluation.scores import ScoringWorkspace
from assets.stage import Stage
from assets.stage.failures import RejectedError
from assets.wiring.checks import check_result, faults_as_failures
from assets.wiring.keys import MONTHS
from assets.wiring.queue import REPORTS_POOL
from assets.wiring.resources import HomeResource
from assets.wiring.stages import monthly_dependencies, stage_asset, stamp_metadata
from models.calendar import Month
from models.settings import ModelSettings


def scores_asset(stage: Stage, settings: ModelSettings) -> dg.AssetsDefinition:
    def run(context: dg.AssetExecutionContext, home: HomeResource) -> Iterator[Any]:
        with faults_as_failures():
            months = map(Month.parse, context.partition_keys)
            yield from scoring_months(ScoringWorkspace(home.open(), settings), stage, months)

    return stage_asset(
        run,
        stage,
        deps=monthly_dependencies(stage, settings),
        partitions_def=MONTHS,
        backfill_policy=dg.BackfillPolicy.single_run(),
        pool=REPORTS_POOL,
    )


def scoring_months(
    workspace: ScoringWorkspace, stage: Stage, months: Iterable[Month]
) -> Iterator[Any]:
    """Scores those that have such a forecast and prices, and yields the events of the asset."""
    problems: list[str] = []
    for month in months:
        # Stamped first: a forecast that is replaced meanwhile then leaves the scores stale.
        partition = workspace.partition(stage, month)
        if not workspace.can_score(stage, month):
            partition.remove()
            continue
        try:
            stamp, product = partition.make(partial(workspace.score, stage, month))
        except RejectedError as rejected:
            problems += rejected.problems
        else:
            metadata = stamp_metadata(stamp) | dict(product.metadata)
            yield dg.AssetMaterialization(stage.name, None, metadata, str(month))
    yield check_result(problems)
