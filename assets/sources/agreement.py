"""The check that overlapping sources agree. It warns: precedence has already chosen a value."""

import dagster as dg

from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.provenance.disagreement import find_disagreements, unreplaced_series
from warehouse.schema import Table

AGREEMENT_CHECK = "sources_agree"


def agreement_check(asset: dg.AssetKey) -> dg.AssetCheckSpec:
    description = (
        "Where sources overlap, they differ by no more than rounding or metering explains."
    )
    return dg.AssetCheckSpec(AGREEMENT_CHECK, asset=asset, description=description)


def agreement_result(home: Home, table: Table) -> dg.AssetCheckResult:
    found = find_disagreements(home, table)
    lines = [*map(str, found), *(unreplaced_series(home) if table is HOURLY else ())]
    return dg.AssetCheckResult(
        check_name=AGREEMENT_CHECK,
        passed=not lines,
        severity=dg.AssetCheckSeverity.WARN,
        description="\n".join(lines) or None,
        metadata={"values_in_dispute": sum(disagreement.count for disagreement in found)},
    )
