"""The registry of stages. The commands, the schedules and the views all follow from it."""

import dagster as dg

from assets.evaluation.comparison import COMPARISON, make_comparison
from assets.evaluation.scores import SCORES, scores_asset
from assets.month_ahead import (
    calibration,
    explanation,
    fundamental,
    hybrid,
    low_prices,
    portugal,
    risk,
    scenarios,
)
from assets.month_ahead.equilibrium import EQUILIBRIUM, equilibrium_asset
from assets.stage.declaration import Workspace
from assets.wiring.stage_assets import monthly_asset
from models.calendar import Month
from models.contenders.settings import StudySettings
from models.settings import ModelSettings
from warehouse.results.partitions import read_stamp, remove_partition, stored_parts
from warehouse.results.record import VERSIONS
from warehouse.tables.curve import CURVE_TABLES
from warehouse.tables.month_ahead import FAILURES
from warehouse.tables.on_demand import QUESTION_TABLES
from warehouse.tables.short_term import SHORT_TERM_TABLES

# Made with every forecast.
MAKERS = scenarios.MAKERS | calibration.MAKERS | fundamental.MAKERS | hybrid.MAKERS
MAKERS |= portugal.MAKERS | risk.MAKERS | low_prices.MAKERS | explanation.MAKERS

# Made for a month only when a command asks, as `bring_up_to_date(..., also=[stage])`.
ON_REQUEST = {COMPARISON: make_comparison, low_prices.LOW_PRICE_RIVALS: low_prices.make_rivals}

# Assets without partitions that are refreshed after each forecast and each scoring, by name.
AFTER_EACH_FORECAST: tuple[str, ...] = ("dashboard",)

FORECAST_STAGES = (*MAKERS, EQUILIBRIUM)
STAGES = {stage.name: stage for stage in (*FORECAST_STAGES, *ON_REQUEST, SCORES)}
RESULT_TABLES = (
    *(table for stage in STAGES.values() for table in stage.tables),
    *VERSIONS.values(),
    *QUESTION_TABLES,
    *CURVE_TABLES,
    *SHORT_TERM_TABLES,
    FAILURES,
)


def forget_outdated_failures(workspace: Workspace, month: Month) -> None:
    """A failure under other data, settings or code says nothing about the month as it is now."""
    for part in stored_parts(workspace.home, FAILURES, str(month)):
        if (stage := STAGES.get(part.partition("-")[0])) is None:
            continue  # Of a question, such as a what-if. It stands until that is asked again.
        stamp = read_stamp(workspace.home, FAILURES, str(month), part)
        if not (stamp and stamp.fingerprint == workspace.fingerprint(stage, month)):
            remove_partition(workspace.home, FAILURES, str(month), part)


def forecast_assets(settings: ModelSettings) -> list[dg.AssetsDefinition]:
    monthly = [monthly_asset(stage, make, settings) for stage, make in MAKERS.items()]
    return [*monthly, equilibrium_asset(settings)]


def evaluation_assets(settings: StudySettings) -> list[dg.AssetsDefinition]:
    monthly = [monthly_asset(stage, make, settings) for stage, make in ON_REQUEST.items()]
    return [*monthly, scores_asset(settings)]
