"""The stages of the month-ahead forecast and of its evaluation, gathered."""

import dagster as dg

from assets import calibration, fundamental, hybrid, scenarios
from assets.comparison import COMPARISON, comparison_asset
from assets.equilibrium import EQUILIBRIUM, equilibrium_asset
from assets.monthly import monthly_asset
from assets.scores import SCORES, scores_asset
from assets.stage import Workspace
from models.calendar import Month
from models.contenders.settings import StudySettings
from models.settings import ModelSettings
from warehouse.result_tables import FAILURES
from warehouse.results import read_stamp, remove_partition, stored_parts

MAKERS = scenarios.MAKERS | calibration.MAKERS | fundamental.MAKERS | hybrid.MAKERS

_STAGES = (*MAKERS, EQUILIBRIUM, COMPARISON, SCORES)
RESULT_TABLES = (*(table for stage in _STAGES for table in stage.tables), FAILURES)


def forget_outdated_failures(workspace: Workspace, month: Month) -> None:
    """A failure under other data, settings or code says nothing about the month as it is now."""
    stages = {stage.name: stage for stage in _STAGES}
    for part in stored_parts(workspace.home, FAILURES, str(month)):
        stage = stages.get(part.partition("-")[0])
        stamp = read_stamp(workspace.home, FAILURES, str(month), part)
        if not (stage and stamp and stamp.fingerprint == workspace.fingerprint(stage, month)):
            remove_partition(workspace.home, FAILURES, str(month), part)


def forecast_assets(settings: ModelSettings) -> list[dg.AssetsDefinition]:
    monthly = [monthly_asset(stage, make, settings) for stage, make in MAKERS.items()]
    return [*monthly, equilibrium_asset(settings)]


def evaluation_assets(settings: StudySettings) -> list[dg.AssetsDefinition]:
    return [comparison_asset(settings), scores_asset(settings)]
