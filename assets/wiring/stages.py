"""Turns a stage into a Dagster asset, and what became of a partition into Dagster's events."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import dagster as dg

from assets.stage import Make, Partition, Product, Stage, Workspace
from assets.stage.failures import RejectedError
from assets.wiring.checks import check_result, column_schema, faults_as_failures, schema_check
from assets.wiring.keys import MONTHS, history_key
from assets.wiring.queue import MODELS_POOL, OUTDATED_ONLY_TAG
from assets.wiring.resources import HomeResource
from models.calendar import MADRID, Month
from models.settings import ModelSettings
from warehouse.results.partitions import Stamp


def stage_asset(
    run: Callable[..., Iterator[Any]], stage: Stage, name: str | None = None, **options: Any
) -> dg.AssetsDefinition:
    """The asset that `run` computes, described by the stage. The options are `dg.asset`'s."""
    asset: dg.AssetsDefinition = dg.asset(
        name=name or stage.name,
        description=f"{stage.description}\n\n{stage.tables[0].description}",
        group_name=stage.group,
        check_specs=[schema_check(name or stage.name)],
        code_version=stage.code_version,
        kinds={"python", "parquet"},
        metadata=column_schema(stage.tables[0]),
        output_required=False,
        pool=options.pop("pool", MODELS_POOL),
        **options,
    )(run)
    return asset


def monthly_dependencies(stage: Stage, settings: ModelSettings) -> list[dg.AssetDep]:
    """The stage's history tables, and the months that it reads of other stages."""
    # The last training month ends at the origin, two partitions back.
    window = dg.TimeWindowPartitionMapping(
        start_offset=-stage.training_months(settings) - 1,
        allow_nonexistent_upstream_partitions=True,
    )
    upstream = [
        dg.AssetDep(other.name, partition_mapping=window if other in stage.learns_from else None)
        for other in stage.upstream
    ]
    return [*upstream, *(dg.AssetDep(history_key(table)) for table in stage.history)]


def monthly_asset(stage: Stage, make: Make, settings: ModelSettings) -> dg.AssetsDefinition:
    def run(context: dg.AssetExecutionContext, home: HomeResource) -> Iterator[Any]:
        month = Month.parse(context.partition_key)
        with faults_as_failures():
            workspace = Workspace(home.open(), settings)
            partition = workspace.partition(stage, month)
            stamp = partition.current() if OUTDATED_ONLY_TAG in context.run.tags else None
            if stamp and None not in partition.failures():
                yield from _stored(stamp, {"up to date already": True})
            else:
                yield from making(partition, partial(workspace.compute, stage, month, make))

    deps = monthly_dependencies(stage, settings)
    return stage_asset(run, stage, deps=deps, partitions_def=MONTHS)


def making(partition: Partition, compute: Callable[[], Product]) -> Iterator[Any]:
    """The events of an asset whose run makes one partition."""
    try:
        stamp, product = partition.make(compute)
    except RejectedError as rejected:
        yield check_result(rejected.problems)
    else:
        yield from _stored(stamp, {"dagster/row_count": product.rows[0].height, **product.metadata})


def stamp_metadata(stamp: Stamp) -> dict[str, Any]:
    metadata = {
        "origin": f"{stamp.origin.astimezone(MADRID):%Y-%m-%d %H:%M} Madrid time",
        "fingerprint": stamp.fingerprint,
        "simulated": stamp.simulated,
    }
    return metadata | ({"warnings": "\n".join(stamp.warnings)} if stamp.warnings else {})


def _stored(stamp: Stamp, figures: dict[str, Any]) -> Iterator[Any]:
    version = dg.DataVersion(stamp.fingerprint)
    yield dg.MaterializeResult(metadata=stamp_metadata(stamp) | figures, data_version=version)
    yield check_result([])
