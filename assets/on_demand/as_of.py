"""Forecasts from any day, up to twelve months ahead."""

from datetime import date
from typing import Any

from pydantic import BaseModel, Field

from assets.month_ahead.hybrid import COMBINED, DENSITIES, RECALIBRATED
from assets.on_demand.as_of_workspace import as_of
from assets.stage import Partition, Product, Stage, Workspace
from assets.stage.on_demand import OnDemand
from models.calendar import Month, parse_day
from warehouse.home import Home
from warehouse.tables.on_demand import AS_OF_FORECASTS, AS_OF_MONTH_PRICES

AS_OF = Stage(
    tables=(AS_OF_FORECASTS, AS_OF_MONTH_PRICES),
    group="questions",
    description="The published forecast's stages, run from the start of any day.",
    code_version="2",
    upstream=(COMBINED,),
    models=DENSITIES.models,
)


class AsOfRequest(BaseModel):
    """Which forecast to make."""

    as_of: str = Field(description="The day of origin, YYYY-MM-DD.")
    lead_months: int = Field(default=1, description="1 for the month after that day's, up to 12.")

    @property
    def day(self) -> date:
        return parse_day(self.as_of)

    @property
    def month(self) -> Month:
        return Month(self.day.year, self.day.month) + self.lead_months


def request_for(day: date, month: Month) -> AsOfRequest:
    lead = month.ordinal - Month(day.year, day.month).ordinal
    return AsOfRequest(as_of=str(day), lead_months=lead)


def outdated_months(scheduled: Workspace, day: date, months: list[Month]) -> list[Month]:
    """Those whose forecast from that day is missing or stale."""
    return [m for m in months if not _partition(scheduled, request_for(day, m)).current()]


def training_partitions(scheduled: Workspace, day: date) -> dict[Month, set[Stage]]:
    """The scheduled partitions from which a forecast made on that day learns."""
    needed: dict[Month, set[Stage]] = {}
    with as_of(scheduled, day) as workspace:
        for stage in (stage for stage in AS_OF.ancestors if stage.learns_from):
            count = stage.training_months(scheduled.settings)
            for month in workspace.training_months(workspace.first_month, count):
                needed.setdefault(month, set()).update(stage.learns_from)
    return dict(sorted(needed.items()))


def _partition(scheduled: Workspace, request: AsOfRequest) -> Partition:
    with as_of(scheduled, request.day) as workspace:
        workspace.require_reach(request.month)
        wanted = workspace.partition(AS_OF, request.month).wanted
    return Partition(scheduled.home, AS_OF, wanted, str(request.day))


def _make(scheduled: Workspace, request: AsOfRequest, workers: int) -> Product:
    month = request.month
    key: dict[str, Any] = {"as_of": request.day, "lead_months": request.lead_months}
    with as_of(scheduled, request.day) as workspace:
        workspace.make(COMBINED, month, workers)
        hours, means = (workspace.load(COMBINED, month, table) for table in COMBINED.tables)
        return Product(
            [hours.with_columns(**key), means.with_columns(**key)],
            {"month": str(month), "base price, EUR/MWh": round(means["mean"][0], 2)},
            workspace.stamp(COMBINED, month).warnings,
            workspace.failures,
        )


def _asked(_: Home, month: Month, part: str) -> AsOfRequest:
    return request_for(parse_day(part), month)


FORECAST_AS_OF = OnDemand(AS_OF, AsOfRequest, _partition, _make, _asked, RECALIBRATED.learns_from)
