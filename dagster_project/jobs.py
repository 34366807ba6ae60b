"""The jobs. A job's assets share their partitions, so the draws split the forecast into three."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.evaluation.comparison import COMPARISON
from assets.forecast_graph import SCORING_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.low_prices import LOW_PRICE_RIVALS
from assets.month_ahead.scenarios import DESIGN


def jobs() -> Iterator[Any]:
    named = dg.AssetSelection.assets
    yield dg.define_asset_job(
        "forecast_inputs",
        named(DESIGN.name, *(stage.name for stage in EQUILIBRIUM.upstream)),
        description="Step 1 of a forecast: the month's scenarios and calibration.",
    )
    yield dg.define_asset_job(
        "forecast_draws",
        named(EQUILIBRIUM.name),
        description="Step 2 of a forecast: the equilibrium of each draw.",
    )
    yield dg.define_asset_job(
        "published_forecast",
        dg.AssetSelection.groups(FUNDAMENTAL.group),
        description="Step 3 of a forecast: from the draws to the published distribution.",
    )
    yield dg.define_asset_job(
        "comparison",
        named(COMPARISON.name),
        description="The forecasts of the thesis's models and of the benchmarks.",
    )
    yield dg.define_asset_job(
        "low_price_models",
        named(LOW_PRICE_RIVALS.name),
        description="The rivals of the published chance of extremely low prices.",
    )
    yield dg.define_asset_job(
        "scoring",
        named(*(stage.name for stage in SCORING_STAGES)),
        description="The scores of every stored forecast, and of those that were issued.",
    )
