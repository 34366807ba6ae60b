"""The fundamental distribution: what the equilibrium alone says of each hour."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from models.calendar import Month
from models.forecast import LEVELS, Forecast
from models.interpolation import interpolate
from models.kernel_density import Tally
from models.market.case import net_demand_mw
from models.market.costs import reference_costs
from models.market.terms import Terms
from models.sampling import correlated_points, factor_correlation
from models.settings import InterpolationSettings
from solvers.arrays import Floats


@dataclass(frozen=True)
class Draws:
    """A month's solved draws. Drivers and results are (draw, hour) arrays by column name."""

    percentiles: Mapping[str, Floats]
    drivers: Mapping[str, Floats]
    results: Mapping[str, Floats]


@dataclass(frozen=True)
class Fundamental:
    """Each hour's percentiles and its density on a grid, from `points` interpolated months."""

    forecast: Forecast
    grid: Floats
    density: Floats
    points: int


RESULTS_USED = ("price_es_eur_mwh", "net_import_fr_es_mw", "net_import_pt_es_mw")


def fundamental_distribution(
    draws: Draws,
    shocks: Mapping[str, Mapping[Month, float]],
    settings: InterpolationSettings,
    seed: int,
) -> Fundamental:
    prices = draws.results["price_es_eur_mwh"]
    count = -(-settings.points // len(prices)) * len(prices)
    points = correlated_points(factor_correlation(list(draws.percentiles), shocks), count, seed)
    design = np.column_stack(list(draws.percentiles.values()))
    cloud = interpolate(design, prices, net_demand_mw(draws.drivers), points, settings.neighbours)

    summaries = [
        (tally.mean, tally.quantiles(LEVELS), *tally.density(len(prices)))
        for tally in map(Tally.of, cloud.hours())
    ]
    mean, quantiles, grid, density = map(np.array, zip(*summaries, strict=True))
    return Fundamental(Forecast(mean, quantiles), grid, density, count)


def driver_distributions(draws: Draws, terms: Terms) -> dict[str, Forecast]:
    """The explanatory variables of the later stages (section 3.2.1.1), hour by hour."""
    drivers, results = draws.drivers, draws.results
    flows = np.array([results["net_import_fr_es_mw"], results["net_import_pt_es_mw"]])
    costs = reference_costs(drivers, terms)
    samples = {
        "demand_es_mw": drivers["demand_es_mw"],
        "wind_es_mw": drivers["wind_es_mw"],
        "solar_es_mw": drivers["solar_es_mw"],
        "net_demand_mw": net_demand_mw(drivers),
        "reservoir_surplus_es_pu": drivers["reservoir_surplus_es_pu"],
        "imports_es_mw": flows.clip(min=0).sum(axis=0),
        "exports_es_mw": (-flows).clip(min=0).sum(axis=0),
        "reference_cost_eur_mwh": np.broadcast_to(costs[:, None], flows.shape[1:]),
    }
    return {name: Forecast.of_sample(sample) for name, sample in samples.items()}
