"""The stages of the month-ahead forecast, gathered."""

import dagster as dg

from assets import calibration, fundamental, hybrid, scenarios
from assets.equilibrium import EQUILIBRIUM, equilibrium_asset
from assets.monthly import monthly_asset
from models.settings import ModelSettings
from warehouse.result_tables import FAILURES

MAKERS = scenarios.MAKERS | calibration.MAKERS | fundamental.MAKERS | hybrid.MAKERS

RESULT_TABLES = (*(table for stage in (*MAKERS, EQUILIBRIUM) for table in stage.tables), FAILURES)


def forecast_assets(settings: ModelSettings) -> list[dg.AssetsDefinition]:
    monthly = [monthly_asset(stage, make, settings) for stage, make in MAKERS.items()]
    return [*monthly, equilibrium_asset(settings)]
