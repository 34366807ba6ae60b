"""Forecasts from any day, up to twelve months ahead."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import dagster as dg
from pydantic import Field

from assets.month_ahead.hybrid import COMBINED, RECALIBRATED
from assets.on_demand.as_of_workspace import as_of
from assets.stage.declaration import Stage, Workspace
from assets.stage.failures import recording_failure
from assets.wiring.checks import check_result, faults_as_failures
from assets.wiring.on_demand import (
    is_answered,
    question_asset,
    store_answer,
)
from assets.wiring.resources import Cores, HomeResource
from assets.wiring.stage_assets import stamp_metadata
from models.calendar import Month, parse_day
from models.readiness import training_months
from models.settings import ModelSettings
from warehouse.results.partitions import clear_failures, record_failure
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES
from warehouse.tables.on_demand import AS_OF_FORECASTS, AS_OF_MONTH_PRICES

AS_OF = Stage(
    tables=(AS_OF_FORECASTS, AS_OF_MONTH_PRICES),
    group="questions",
    description="The published forecast's stages, run from the start of any day.",
    code_version="8864c2b5f7f0d9f3",
    upstream=(COMBINED,),
)


class AsOfConfig(dg.Config):
    """Which forecast to make."""

    as_of: str = Field(description="The day of origin, YYYY-MM-DD.")
    lead_months: int = Field(default=1, description="1 for the month after that day's, up to 12.")


def as_of_asset(settings: ModelSettings) -> dg.AssetsDefinition:
    def run(config: AsOfConfig, home: HomeResource, cores: Cores) -> Iterator[Any]:
        with faults_as_failures():
            day, opened = parse_day(config.as_of), home.open()
            with as_of(Workspace(opened, settings), day) as workspace:
                month = workspace.first_month + (config.lead_months - 1)
                workspace.require_reach(month)
                stamp = workspace.new_stamp(AS_OF, month)
                with recording_failure(opened, AS_OF, str(day), stamp):
                    workspace.make(COMBINED, month, cores.count)
                key: dict[str, Any] = {"as_of": day, "lead_months": config.lead_months}
                rows = [
                    workspace.load(COMBINED, month, table).with_columns(**key)
                    for table in (COMBINED_DENSITY, MONTH_PRICES)
                ]
                stamp = replace(stamp, warnings=workspace.stamp(COMBINED, month).warnings)
            clear_failures(opened, AS_OF.name, str(month), f"{day}-*")
            for model, reason in workspace.failures.items():
                record_failure(opened, AS_OF.name, f"{day}-{model}", stamp, reason)
            problems = store_answer(opened, AS_OF, str(day), stamp, rows)
        if not problems:
            base = {"month": str(month), "base price, EUR/MWh": round(rows[1]["mean"][0], 2)}
            yield dg.MaterializeResult(metadata=stamp_metadata(stamp) | base)
        yield check_result(problems)

    return question_asset(run, AS_OF, RECALIBRATED.learns_from)


def outdated_months(scheduled: Workspace, day: date, months: list[Month]) -> list[Month]:
    """Those whose forecast from that day is missing or stale."""
    with as_of(scheduled, day) as workspace:
        stamps = {month: workspace.new_stamp(AS_OF, month) for month in months}
    return [m for m in months if not is_answered(scheduled.home, AS_OF, str(day), stamps[m])]


def lessons(scheduled: Workspace, day: date) -> dict[Month, set[Stage]]:
    """The scheduled partitions from which a forecast made on that day learns."""
    with as_of(scheduled, day) as workspace:
        history = workspace.history(workspace.first_month)
    needed: dict[Month, set[Stage]] = {}
    for stage in AS_OF.ancestors:
        if stage.learns_from:
            for month in training_months(history, stage.training_months(scheduled.settings)):
                needed.setdefault(month, set()).update(stage.learns_from)
    return dict(sorted(needed.items()))
