"""Checks and metadata that follow from a table's description."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import dagster as dg
import polars as pl

from models.errors import ModelError
from solvers.errors import SolverError
from warehouse.errors import WarehouseError
from warehouse.schema import Table

SCHEMA_CHECK = "obeys_schema"
USER_FAULTS = (ModelError, SolverError, WarehouseError)


def schema_check(asset: dg.AssetKey | str) -> dg.AssetCheckSpec:
    return dg.AssetCheckSpec(
        SCHEMA_CHECK,
        asset=asset,
        blocking=True,
        description="Keys are unique, values are within bounds, and the table's own rules hold. "
        "Rows that fail are not stored.",
    )


def problems_of(table: Table, rows: pl.DataFrame) -> list[str]:
    return [
        f"{table.name}: {violation.cause} in {violation.count} rows, such as "
        + "; ".join(violation.examples.values())
        for violation in table.violations(rows)
    ]


def checked_rows(
    tables: Sequence[Table], rows: Sequence[pl.DataFrame]
) -> tuple[list[tuple[Table, pl.DataFrame]], list[str]]:
    """Each table with its rows as they would be stored, and all that is wrong with them."""
    pairs = [(table, table.conform(own)) for table, own in zip(tables, rows, strict=True)]
    return pairs, [line for pair in pairs for line in problems_of(*pair)]


def check_result(problems: Sequence[str]) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        check_name=SCHEMA_CHECK,
        passed=not problems,
        description="\n".join(problems) or None,
        metadata={"violations": len(problems)},
    )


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
