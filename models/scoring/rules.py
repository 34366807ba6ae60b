"""Scoring rules. Each takes a forecast and the actual prices, and gives a value for each hour."""

import numpy as np

from models.forecast import LEVELS, Forecast
from solvers.arrays import Booleans, Floats
from solvers.quantile_regression import pinball_loss

# The central bands, by the percentage of hours that each should hold.
BANDS = (50, 90, 98)

# The probability that each percentile stands for, as in `Forecast.of_quantiles`.
_MASS = np.diff([0.0, *(LEVELS[:-1] + 0.005), 1.0])


def pinball(forecast: Forecast, actual: Floats) -> Floats:
    """The mean over the 99 percentiles."""
    return np.asarray(_quantile_losses(forecast, actual, LEVELS).mean(axis=1))


def crps(forecast: Forecast, actual: Floats) -> Floats:
    """Exact for the distribution that has all its probability on the percentiles."""
    middles = _MASS.cumsum() - _MASS / 2
    return np.asarray(2 * _quantile_losses(forecast, actual, middles) @ _MASS)


def winkler(forecast: Forecast, actual: Floats, band: int) -> Floats:
    """The band's width, plus a penalty in proportion to the distance by which it missed."""
    lower, upper = _edges(forecast, band)
    miss = np.abs(actual - actual.clip(lower, upper))
    return np.asarray(upper - lower + miss * 200 / (100 - band))


def covers(forecast: Forecast, actual: Floats, band: int) -> Booleans:
    """A price on an edge is inside."""
    lower, upper = _edges(forecast, band)
    return (lower <= actual) & (actual <= upper)


def exceeds(forecast: Forecast, actual: Floats, percentile: int) -> Booleans:
    return actual > forecast.percentile(percentile)


def pit(forecast: Forecast, actual: Floats, uniform: Floats) -> Floats:
    """The forecast's probability of a lower price, which is uniform if the forecast is calibrated.

    The percentiles only bracket it, and widely so where many of them equal the price, as at zero.
    `uniform` has a random number for each hour that picks the place in the bracket.
    """
    below = (forecast.quantiles < actual[:, None]).sum(axis=1)
    tied = (forecast.quantiles == actual[:, None]).sum(axis=1)
    return np.asarray((below + uniform * (tied + 1)) / 100)


def _quantile_losses(forecast: Forecast, actual: Floats, levels: Floats) -> Floats:
    return pinball_loss(actual[:, None] - forecast.quantiles, levels)


def _edges(forecast: Forecast, band: int) -> tuple[Floats, Floats]:
    return forecast.percentile(50 - band // 2), forecast.percentile(50 + band // 2)
