"""What a complete set of draws says: the fundamental distribution, and the same with its error."""

import numpy as np
import polars as pl

from assets.month_ahead.corrected import load_corrected
from assets.month_ahead.equilibrium import EQUILIBRIUM, load_results
from assets.month_ahead.scenarios import load_design, load_scenarios, load_shocks, month_seed
from assets.stage import Make, Product, Stage, Workspace
from assets.stage.forecast_rows import distribution_rows, forecast_metadata, forecast_rows
from models.calendar import Month
from models.forecast import Forecast
from models.fundamental import RESULTS_USED, Draws, driver_distributions, fundamental_distribution
from models.hybrid.combination import with_the_points
from models.hybrid.forest import hourly_percentiles
from models.market.terms import terms_of
from warehouse.tables.month_ahead import (
    CORRECTED_DISTRIBUTION,
    DRIVER_PERCENTILES,
    FUNDAMENTAL_DENSITY,
    FUNDAMENTAL_DISTRIBUTION,
)

FUNDAMENTAL_MODEL = "fundamental"
CORRECTED_MODEL = "corrected"

FUNDAMENTAL = Stage(
    tables=(
        FUNDAMENTAL_DISTRIBUTION,
        FUNDAMENTAL_DENSITY,
        DRIVER_PERCENTILES,
        CORRECTED_DISTRIBUTION,
    ),
    group="forecast",
    description="Correlated points interpolated between the draws, with each hour's percentiles "
    "and kernel density. Also the drivers' percentiles, and those of the draws with their errors.",
    code_version="4",
    sections=("interpolation",),
    upstream=(EQUILIBRIUM,),
)


def _make(workspace: Workspace, month: Month) -> Product:
    settings = workspace.settings
    results, fallbacks = load_results(workspace, month, RESULTS_USED)
    draws = Draws(load_design(workspace, month), load_scenarios(workspace, month), results)
    terms = terms_of(month, workspace.origin(month), settings.market.rules)
    shocks, seed = load_shocks(workspace, month), month_seed(workspace, month)
    result = fundamental_distribution(draws, shocks, settings.interpolation, seed)

    hours, sampled = month.hours(), hourly_percentiles(load_corrected(workspace, month))
    corrected = with_the_points(sampled, result.forecast.quantiles).clip(*terms.price_limits)
    density = {
        "time": hours.gather(np.arange(result.grid.size) // result.grid.shape[1]),
        "price_eur_mwh": result.grid.ravel(),
        "density_per_eur_mwh": result.density.ravel(),
    }
    drivers = pl.concat(
        distribution_rows(distribution, driver=name, time=hours)
        for name, distribution in driver_distributions(draws, terms).items()
    )
    inherited = [workspace.stamp(stage, month).warnings for stage in EQUILIBRIUM.upstream]
    return Product(
        [
            forecast_rows(result.forecast, FUNDAMENTAL_MODEL, month, terms.price_limits),
            pl.DataFrame(density),
            drivers,
            forecast_rows(
                Forecast.of_quantiles(corrected), CORRECTED_MODEL, month, terms.price_limits
            ),
        ],
        forecast_metadata(result.forecast, month) | {"points": result.points},
        warnings=[*(line for lines in inherited for line in lines), *fallbacks],
    )


MAKERS: dict[Stage, Make] = {FUNDAMENTAL: _make}
