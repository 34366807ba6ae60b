"""Price paths: the published distribution in every hour, with hours that move together.

A latent score decides how dear each path is in each hour, and the paths share out that hour's
published prices in its order. The score blends a solved draw, which ties the price to that draw's
wind and sun, with noise for all that the equilibrium does not know.
"""

import numpy as np
import scipy

from models.forecast import LEVELS, Forecast
from models.sampling import midpoints, ranks_of
from solvers.arrays import Floats, Integers

PATH_COUNT = 2000

# These and the error's covariance were chosen on delivery months 2018 to 2023.
_PRICE_WEIGHT = 0.65
_NET_DEMAND_WEIGHT = 0.15
_SWING_VOLATILITY = 0.25


def path_ranks(
    forecast: Forecast, draws: Floats, net_demand: Floats, seed: int, count: int = PATH_COUNT
) -> Integers:
    """Each path's place among the paths in each hour, from 0 for the cheapest.

    The draws' prices and net demand are by (draw, hour).
    """
    generator = np.random.default_rng(seed)
    # A draw has only a few prices a month. Net demand orders the ties, and moves within them.
    known = _PRICE_WEIGHT * _normal_scores(np.lexsort((net_demand, draws), axis=0))
    known += _NET_DEMAND_WEIGHT * _normal_scores(net_demand.argsort(axis=0, kind="stable"))
    scores = of_paths(known, count) + _model_errors(generator, count, draws.shape[1])

    # Whole months turn out flatter or steeper within the day than they were forecast.
    swing = generator.lognormal(-(_SWING_VOLATILITY**2) / 2, _SWING_VOLATILITY, (count, 1))
    scores += (swing - 1) * _within_day(scores + _mean_in_deviations(forecast))
    return ranks_of(scores.argsort(axis=0), axis=0)


def prices_at(forecast: Forecast, ranks: Integers) -> Floats:
    """Each hour's prices are evenly spaced in probability, and stop at the outer percentiles."""
    levels = midpoints(len(ranks))
    ladders = np.array([np.interp(levels, LEVELS, hour) for hour in forecast.quantiles])
    prices: Floats = ladders.take(ranks + len(ranks) * np.arange(len(ladders)))
    return prices


def of_paths(by_draw: Floats, count: int) -> Floats:
    """The rows of the draws on which `count` paths rest: they take the draws in turn."""
    return by_draw[np.arange(count) % len(by_draw)]


def _model_errors(generator: np.random.Generator, count: int, hours: int) -> Floats:
    """A Gaussian process: a drifting level, passing spells, and a misjudged daily shape."""
    lag = np.arange(hours)
    level = 0.30 * np.exp(-lag / 500)
    spells = 0.08 * np.exp(-lag / 30)
    shape = 0.02 * np.exp(-3 * np.sin(np.pi * lag / 24) ** 2)
    factor = np.linalg.cholesky(scipy.linalg.toeplitz(level + spells + shape))
    errors: Floats = generator.standard_normal((count, hours)) @ factor.T
    return errors


def _mean_in_deviations(forecast: Forecast) -> Floats:
    """The expected prices on the scale of the scores."""
    deviation = float(np.mean(forecast.percentile(84) - forecast.percentile(16))) / 2
    return forecast.mean / deviation if deviation > 0 else np.zeros_like(forecast.mean)


def _within_day(series: Floats) -> Floats:
    around_daily_mean: Floats = series - scipy.ndimage.uniform_filter1d(series, 24)
    return around_daily_mean


def _normal_scores(order: Integers) -> Floats:
    scores: Floats = scipy.special.ndtri(midpoints(len(order)))
    return scores[ranks_of(order, axis=0)]
