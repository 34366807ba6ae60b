"""The check that overlapping sources agree. It warns: precedence has already chosen a value."""

import dagster as dg

from warehouse.home import Home
from warehouse.provenance.disagreement import find_disagreements
from warehouse.schema import Table

AGREEMENT_CHECK = "sources_agree"


def agreement_check(asset: dg.AssetKey) -> dg.AssetCheckSpec:
    description = (
        "Where sources overlap, they differ by no more than rounding or metering explains."
    )
    return dg.AssetCheckSpec(AGREEMENT_CHECK, asset=asset, description=description)


def agreement_result(home: Home, table: Table) -> dg.AssetCheckResult:
    found = find_disagreements(home, table)
    return dg.AssetCheckResult(
        check_name=AGREEMENT_CHECK,
        passed=not found,
        severity=dg.AssetCheckSeverity.WARN,
        description="\n".join(map(str, found)) or None,
        metadata={"values_in_dispute": sum(disagreement.count for disagreement in found)},
    )
