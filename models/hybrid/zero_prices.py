"""The mass of prices at and around zero, which no smooth density can hold."""

from collections.abc import Sequence

import numpy as np

from models.forecast import LEVELS, Forecast
from models.hybrid.outlook import Example
from solvers.arrays import Floats

NEAR_ZERO_EUR_MWH = 0.5

_RECENT_MONTHS = 12
_FEWEST_HOURS = 20


def near_zero_prices(examples: Sequence[Example]) -> Floats:
    """The past year's prices within the mass, or just zero if there were too few to tell."""
    prices = np.concatenate([example.actual for example in examples[-_RECENT_MONTHS:]])
    low = prices[prices <= NEAR_ZERO_EUR_MWH]
    return np.sort(low) if len(low) >= _FEWEST_HOURS else np.zeros(1)


def settle(latent: Floats, near_zero: Floats, limits: tuple[float, float]) -> Forecast:
    """Turns the percentiles of an uncensored variable into those of the price.

    Its probability below the threshold becomes the mass, shaped like the past prices within it.
    """
    inside = latent <= NEAR_ZERO_EUR_MWH
    mass = (inside.sum(axis=1, keepdims=True) + 0.5) / 100
    within = np.quantile(near_zero, LEVELS)
    low = np.interp(LEVELS / mass, LEVELS, within)
    return Forecast.of_quantiles(np.where(inside, low, latent).clip(*limits))
