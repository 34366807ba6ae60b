"""Price paths: the published distribution in every hour, with hours that move together.

A path is a solved draw with the equilibrium's error on it, which ties the price to that draw's wind
and sun. The error lasts from hour to hour. The later stages change only each hour's distribution,
so the paths then share out that hour's published prices in their order.
"""

import numpy as np
import scipy

from models.forecast import Forecast
from models.hybrid.forest import Prices
from models.percentiles import at_levels
from models.sampling import midpoints, ranks_of
from solvers.arrays import Floats, Integers

PATH_COUNT = 2000
NO_LIMITS = -np.inf, np.inf

# Shares of the error's variance: a drifting level, passing spells, and a misjudged daily shape.
_LEVEL, _LEVEL_HOURS = 0.6, 500
_SPELLS, _SPELL_HOURS = 0.32, 20
_SHAPE = 0.08
_SWING_VOLATILITY = 0.22


def path_ranks(
    corrected: Prices, seed: int, count: int = PATH_COUNT, errors: Floats | None = None
) -> Integers:
    """Each path's place among the paths in each hour, from 0 for the cheapest.

    `corrected` has equally likely prices in rising order, by (draw, hour, price). Paths that began
    in an earlier month bring their `errors`, as normal scores.
    """
    generator, (draws, hours, choices) = np.random.default_rng(seed), corrected.shape
    if errors is None:
        errors = lasting_noise(generator, count, _error_correlation(hours))
    place = (choices - 1) * scipy.special.ndtr(errors)
    below = place.astype(np.int64).clip(max=choices - 2)
    at = below + choices * of_paths(np.arange(draws * hours).reshape(draws, hours), count)
    low, high = corrected.take(at), corrected.take(at + 1)
    # The error itself orders the paths that are tied at zero.
    prices = low + (high - low) * (place - below) + 1e-6 * errors

    # Whole months turn out flatter or steeper within the day than they were forecast.
    swing = generator.lognormal(-(_SWING_VOLATILITY**2) / 2, _SWING_VOLATILITY, (count, 1))
    prices += (swing - 1) * (prices - scipy.ndimage.uniform_filter1d(prices, 24))
    return ranks_of(prices.argsort(axis=0), axis=0)


def errors_after(last: Floats, generator: np.random.Generator, hours: int) -> Floats:
    """By path and hour, the equilibrium's errors that follow each path's `last` one."""
    correlation = _error_correlation(1 + hours)
    own = lasting_noise(generator, len(last), correlation)
    return own[:, 1:] + np.outer(last - own[:, 0], correlation[1:])


def prices_at(
    forecast: Forecast, ranks: Integers, limits: tuple[float, float] = NO_LIMITS
) -> Floats:
    """Each hour's prices are evenly spaced in probability, far into both tails."""
    ladders = _ladders(forecast.quantiles, len(ranks), limits)
    prices: Floats = ladders.take(ranks + len(ranks) * np.arange(len(ladders)))
    return prices


def with_mean_of_paths(quantiles: Floats, limits: tuple[float, float]) -> Forecast:
    return Forecast(_ladders(quantiles, PATH_COUNT, limits).mean(axis=1), quantiles)


def of_paths(by_draw: Floats, count: int) -> Floats:
    """The rows of the draws on which `count` paths rest: they take the draws in turn."""
    return by_draw[np.arange(count) % len(by_draw)]


def lasting_noise(generator: np.random.Generator, count: int, correlation: Floats) -> Floats:
    """By path and hour, standard normal with that correlation at each lag."""
    factor = np.linalg.cholesky(scipy.linalg.toeplitz(correlation))
    noise: Floats = generator.standard_normal((count, len(correlation))) @ factor.T
    return noise


def _ladders(quantiles: Floats, count: int, limits: tuple[float, float]) -> Floats:
    return at_levels(quantiles, midpoints(count)).clip(*limits)


def _error_correlation(hours: int) -> Floats:
    lag = np.arange(hours)
    level, spells = _LEVEL * np.exp(-lag / _LEVEL_HOURS), _SPELLS * np.exp(-lag / _SPELL_HOURS)
    shape = _SHAPE * np.exp(-3 * np.sin(np.pi * lag / 24) ** 2 - lag / _LEVEL_HOURS)
    return np.asarray(level + spells + shape)
