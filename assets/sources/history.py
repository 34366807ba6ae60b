"""The market history: one asset for each table, merged from its sources."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.sources.agreement import agreement_check, agreement_result
from assets.sources.pulls import pulls_feeding
from assets.stage.failures import problems_of
from assets.wiring.checks import check_result, column_schema, faults_as_failures, schema_check
from assets.wiring.keys import history_key
from assets.wiring.queue import SOURCES_POOL, after_its_inputs
from assets.wiring.resources import HomeResource
from warehouse.history import merge_sources, write_history
from warehouse.history_tables import HISTORY_TABLES
from warehouse.home import Home
from warehouse.provenance.attribution import write_provenance
from warehouse.schema import Table

IMPORTED_FILES = dg.AssetSpec(
    "imported_files",
    description="The files that `mibelcast import` has validated and stored.",
    group_name="sources",
    kinds={"parquet"},
)

# A month depends only on what was known at its origin, which Dagster cannot see. Given a new data
# version, it would mark every month as unsynced after each day's pull.
_ANY_HISTORY = dg.DataVersion("as of each origin")


def history_asset(table: Table) -> dg.AssetsDefinition:
    @dg.asset(
        key=history_key(table),
        description=table.description,
        group_name="history",
        deps=[IMPORTED_FILES, *pulls_feeding(table)],
        kinds={"duckdb", "parquet"},
        metadata=column_schema(table),
        check_specs=[schema_check(history_key(table)), agreement_check(history_key(table))],
        output_required=False,
        automation_condition=after_its_inputs(),
        pool=SOURCES_POOL,
    )
    def merged(home: HomeResource) -> Iterator[Any]:
        with faults_as_failures():
            yield from merging(home.open(), table)

    return merged


def merging(home: Home, table: Table) -> Iterator[Any]:
    """Merges the table's sources, and yields the events of its asset."""
    with home.lock("history"):
        rows = merge_sources(home, table)
        if not (problems := problems_of(table, rows)):
            write_history(home, table, rows)
            write_provenance(home, table)
    if not problems:
        keys = rows[table.key_names[0]]
        metadata: dict[str, Any] = {
            "dagster/row_count": rows.height,
            "first": str(keys.min()),
            "last": str(keys.max()),
            "values": dg.MetadataValue.json(
                rows.select(table.value_names).count().row(0, named=True)
            ),
            "simulated": home.simulated,
        }
        yield dg.MaterializeResult(metadata=metadata, data_version=_ANY_HISTORY)
    yield agreement_result(home, table)
    yield check_result(problems)


def history_assets() -> list[dg.AssetsDefinition | dg.AssetSpec]:
    return [IMPORTED_FILES, *map(history_asset, HISTORY_TABLES.values())]
