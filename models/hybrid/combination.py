"""The published forecast, and what it implies for the month's mean price."""

from collections.abc import Sequence

import numpy as np

from models.forecast import Forecast
from solvers.arrays import Booleans, Floats


def equal_weights(forecasts: Sequence[Forecast], limits: tuple[float, float]) -> Forecast:
    """The mean of each percentile over the models (Bello, equation 4.12)."""
    quantiles = np.mean([forecast.quantiles for forecast in forecasts], axis=0)
    return Forecast.of_quantiles(quantiles.clip(*limits))


def mean_price(paths: Floats, products: Sequence[Booleans]) -> Forecast:
    """The distribution of the mean price over each product's hours.

    Hourly percentiles do not add up, so it is read off the price paths.
    """
    return Forecast.of_sample(np.column_stack([paths[:, hours].mean(axis=1) for hours in products]))
