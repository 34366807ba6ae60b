"""Checks and metadata that follow from a table's description."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

import dagster as dg

from assets.stage.failures import USER_FAULTS
from warehouse.schema import Table

SCHEMA_CHECK = "obeys_schema"


def schema_check(asset: dg.AssetKey | str) -> dg.AssetCheckSpec:
    return dg.AssetCheckSpec(
        SCHEMA_CHECK,
        asset=asset,
        blocking=True,
        description="Keys are unique, values are within bounds, and the table's own rules hold. "
        "Rows that fail are not stored.",
    )


def check_result(problems: Sequence[str]) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        check_name=SCHEMA_CHECK,
        passed=not problems,
        description="\n".join(problems) or None,
        metadata={"violations": len(problems)},
    )


@cache
def column_schema(table: Table) -> dict[str, dg.TableSchema]:
    columns = [
        dg.TableColumn(
            column.name,
            str(column.dtype.base_type()),
            column.description,
            tags={"key": ""} if column in table.key else {},
        )
        for column in table.columns
    ]
    return {"dagster/column_schema": dg.TableSchema(columns)}


@contextmanager
def faults_as_failures() -> Iterator[None]:
    """Makes a fault's message the description of the failed step, which the command line prints."""
    try:
        yield
    except USER_FAULTS as fault:
        raise dg.Failure(str(fault), allow_retries=False) from fault
