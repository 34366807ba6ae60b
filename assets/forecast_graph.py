"""The stages of the month-ahead forecast and of its evaluation, gathered."""

import dagster as dg

from assets import calibration, fundamental, hybrid, scenarios
from assets.comparison import COMPARISON, comparison_asset
from assets.equilibrium import EQUILIBRIUM, equilibrium_asset
from assets.monthly import monthly_asset
from assets.scores import SCORES, scores_asset
from models.contenders.settings import StudySettings
from models.settings import ModelSettings
from warehouse.result_tables import FAILURES

MAKERS = scenarios.MAKERS | calibration.MAKERS | fundamental.MAKERS | hybrid.MAKERS

_STAGES = (*MAKERS, EQUILIBRIUM, COMPARISON, SCORES)
RESULT_TABLES = (*(table for stage in _STAGES for table in stage.tables), FAILURES)


def forecast_assets(settings: ModelSettings) -> list[dg.AssetsDefinition]:
    monthly = [monthly_asset(stage, make, settings) for stage, make in MAKERS.items()]
    return [*monthly, equilibrium_asset(settings)]


def evaluation_assets(settings: StudySettings) -> list[dg.AssetsDefinition]:
    return [comparison_asset(settings), scores_asset(settings)]
