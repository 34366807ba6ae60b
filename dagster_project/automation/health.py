"""The asset whose checks say whether the pipeline keeps up: `mibelcast status`, in the UI."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import dagster as dg

from assets.wiring.checks import faults_as_failures
from assets.wiring.resources import HomeResource
from dagster_project.automation.steps import HERE
from dagster_project.settings import load_settings
from dagster_project.status.freshness import CHECKS, Verdict
from dagster_project.status.outlook import outlook_lines
from dagster_project.status.report import lines_of, status_of
from dagster_project.status.short_term import fault_lines

HEALTH = "pipeline_health"

_PARTITIONS_CHECK = "partitions_are_current"
_NOT_DUE = Verdict(True, "It does not apply to this home.")


@dg.asset(
    name=HEALTH,
    group_name="operations",
    description="The missing, failed, damaged and stale partitions, and how fresh the data and "
    "the forecast are. Its run fails when one of those is overdue.",
    check_specs=[
        dg.AssetCheckSpec(
            _PARTITIONS_CHECK, asset=HEALTH, description="`mibelcast status` lists nothing."
        ),
        *(
            dg.AssetCheckSpec(
                check.__name__, asset=HEALTH, description=check.__doc__, blocking=True
            )
            for check in CHECKS
        ),
    ],
)
def pipeline_health(home: HomeResource) -> Iterator[Any]:
    with faults_as_failures():
        opened = home.open()
        status = status_of(opened, load_settings(opened))
    metadata: dict[str, Any] = {
        "summary": " ".join([status.summary, *status.obstacles, *status.remarks])
    }
    if lines := lines_of([*status.months.findings, *status.on_demand]):
        metadata["partitions"] = dg.MetadataValue.table([dg.TableRecord(asdict(x)) for x in lines])
    if status.short_term:
        metadata["short term"] = "\n".join(fault_lines(status.short_term))
    if status.outlooks:
        metadata["outlooks"] = "\n".join(outlook_lines(status.outlooks))
    yield dg.MaterializeResult(metadata=metadata)
    # Revised data makes the latest forecast stale most months, which is no cause for an alert.
    yield dg.AssetCheckResult(
        check_name=_PARTITIONS_CHECK,
        passed=status.up_to_date,
        severity=dg.AssetCheckSeverity.WARN,
        description=status.summary,
        metadata=metadata,
    )
    for name in (check.__name__ for check in CHECKS):
        verdict = status.freshness.get(name, _NOT_DUE)
        yield dg.AssetCheckResult(check_name=name, passed=verdict.fresh, description=verdict.text)


check_health = dg.define_asset_job(
    "check_health",
    dg.AssetSelection.assets(HEALTH),
    description="The freshness checks, and the list of partitions that are not up to date.",
    executor_def=HERE,
)
