"""Turns a stage into a Dagster asset: compute, check, store, report."""

from collections.abc import Callable, Iterator
from typing import Any

import dagster as dg
from threadpoolctl import threadpool_limits

from assets.month_ahead.templates import kept_templates
from assets.sources.history import history_key
from assets.stage.declaration import Make, Product, Stage, Workspace
from assets.stage.failures import recording_failure
from assets.wiring.checks import (
    check_result,
    checked_rows,
    column_schema,
    faults_as_failures,
    schema_check,
)
from assets.wiring.partitions import MONTHS
from assets.wiring.resources import HomeResource
from models.calendar import MADRID, Month
from models.settings import ModelSettings
from warehouse.results.partitions import (
    Stamp,
    clear_failures,
    read_stamp,
    record_failure,
    write_partition,
)
from warehouse.results.record import keep_versions

WHOLE = "all"


def stage_asset(
    run: Callable[..., Iterator[Any]], stage: Stage, **options: Any
) -> dg.AssetsDefinition:
    """The asset that `run` computes, described by the stage. The options are `dg.asset`'s."""
    asset: dg.AssetsDefinition = dg.asset(
        name=stage.name,
        description=f"{stage.description}\n\n{stage.tables[0].description}",
        group_name=stage.group,
        check_specs=[schema_check(stage.name)],
        code_version=stage.code_version,
        kinds={"python", "parquet"},
        metadata=column_schema(stage.tables[0]),
        output_required=False,
        **options,
    )(run)
    return asset


def partitioned_asset(
    run: Callable[..., Iterator[Any]],
    stage: Stage,
    settings: ModelSettings,
    partitions: dg.PartitionsDefinition,
    backfill_policy: dg.BackfillPolicy | None = None,
) -> dg.AssetsDefinition:
    """It depends on the stage's history tables, and on the months that it reads of other stages."""
    # The last training month ends at the origin, two partitions back.
    window = dg.TimeWindowPartitionMapping(
        start_offset=-stage.training_months(settings) - 1,
        allow_nonexistent_upstream_partitions=True,
    )
    upstream = [
        dg.AssetDep(other.name, partition_mapping=window if other in stage.learns_from else None)
        for other in stage.upstream
    ]
    deps = [*upstream, *map(history_key, stage.history)]
    return stage_asset(
        run, stage, deps=deps, partitions_def=partitions, backfill_policy=backfill_policy
    )


def stamp_metadata(stamp: Stamp) -> dict[str, Any]:
    return {
        "origin": f"{stamp.origin.astimezone(MADRID):%Y-%m-%d %H:%M} Madrid time",
        "fingerprint": stamp.fingerprint,
        "simulated": stamp.simulated,
    }


def monthly_asset(stage: Stage, make: Make, settings: ModelSettings) -> dg.AssetsDefinition:
    def run(context: dg.AssetExecutionContext, home: HomeResource) -> Iterator[Any]:
        month = Month.parse(context.partition_key)
        with faults_as_failures():
            workspace = Workspace(home.open(), settings)
            product = _make(stage, make, workspace, month)
            tables, problems = checked_rows(stage.tables, product.rows)
            if problems:
                stamp = workspace.new_stamp(stage, month)
                record_failure(workspace.home, stage.name, WHOLE, stamp, "\n".join(problems))
                yield check_result(problems)
                return
            warnings = stage_warnings(stage, product, workspace, month)
            stamp = workspace.new_stamp(stage, month, warnings=warnings, notes=product.notes)
            keep_versions(workspace.home, tables, stamp)
            for table, rows in tables:
                write_partition(workspace.home, table, rows, stamp)
        for warning in product.warnings:
            context.log.warning(warning)
        metadata = {"dagster/row_count": product.rows[0].height, **stamp_metadata(stamp)}
        if warnings:
            metadata["warnings"] = dg.MetadataValue.text("\n".join(warnings))
        yield dg.MaterializeResult(
            metadata=metadata | dict(product.metadata),
            data_version=dg.DataVersion(stamp.fingerprint),
        )
        yield check_result(problems)

    return partitioned_asset(run, stage, settings, MONTHS)


def _make(stage: Stage, make: Make, workspace: Workspace, month: Month) -> Product:
    """Runs the stage and keeps the table of failures true."""
    stamp = workspace.new_stamp(stage, month)
    clear_failures(workspace.home, stage.name, str(month))
    with recording_failure(workspace.home, stage, WHOLE, stamp), kept_templates(workspace.home):
        product = compute(make, workspace, month)
    for part, reason in product.failures.items():
        record_failure(workspace.home, stage.name, part, stamp, reason)
    return product


def compute(make: Make, workspace: Workspace, month: Month) -> Product:
    """One thread gives the same digits on any number of cores."""
    with threadpool_limits(1):
        return make(workspace, month)


def stage_warnings(stage: Stage, product: Product, workspace: Workspace, month: Month) -> list[str]:
    stamps = (read_stamp(workspace.home, other.tables[0], str(month)) for other in stage.upstream)
    inherited = [warning for stamp in stamps if stamp for warning in stamp.warnings]
    return list(dict.fromkeys([*inherited, *product.warnings]))
