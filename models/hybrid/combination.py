"""The published forecast, and what it implies for the month's mean price."""

from collections.abc import Sequence

import numpy as np

from models.forecast import LEVELS, Forecast
from solvers.arrays import Booleans, Floats


def equal_weights(forecasts: Sequence[Forecast], limits: tuple[float, float]) -> Forecast:
    """The mean of each percentile over the models (Bello, equation 4.12)."""
    quantiles = np.mean([forecast.quantiles for forecast in forecasts], axis=0)
    return Forecast.of_quantiles(quantiles.clip(*limits))


def mean_price(
    forecast: Forecast, draws: Floats, net_demand: Floats, products: Sequence[Booleans]
) -> Forecast:
    """The distribution of the mean price over each product's hours.

    Hourly percentiles do not add up, so each solved draw, (draw, hour), becomes a path: in every
    hour it keeps its rank among the draws and takes the published price of that rank.
    """
    ranks = np.lexsort((net_demand, draws), axis=0).argsort(axis=0)
    levels = (ranks + 0.5) / len(draws)
    paths = np.array(
        [np.interp(at, LEVELS, of) for at, of in zip(levels.T, forecast.quantiles, strict=True)]
    )
    return Forecast.of_sample(np.column_stack([paths[hours].mean(axis=0) for hours in products]))
