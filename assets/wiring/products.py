"""An asset for each stage in the registry."""

import dagster as dg

from assets.forecast_graph import MAKERS, ON_DEMAND, ON_REQUEST, SCORING_STAGES
from assets.wiring.draws import equilibrium_asset
from assets.wiring.on_demand import on_demand_asset
from assets.wiring.outlook import outlook_assets
from assets.wiring.scores import scores_asset
from assets.wiring.short_term import short_term_assets
from assets.wiring.stages import monthly_asset
from models.contenders.settings import StudySettings
from models.short_term.settings import ShortTermSettings


def product_assets(
    settings: StudySettings, short_term: ShortTermSettings
) -> list[dg.AssetsDefinition]:
    return [
        *(monthly_asset(stage, make, settings) for stage, make in (MAKERS | ON_REQUEST).items()),
        equilibrium_asset(settings),
        *(scores_asset(stage, settings) for stage in SCORING_STAGES),
        *(on_demand_asset(product, settings) for product in ON_DEMAND),
        *short_term_assets(short_term, settings.market),
        *outlook_assets(settings, short_term),
    ]
