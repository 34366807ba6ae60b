"""Where forecasts meet. Their probabilities are mixed, since a mean of 0 and 80 is no low price."""

from collections.abc import Sequence

import numpy as np

from models.forecast import Forecast
from models.percentiles import mixture
from solvers.arrays import Booleans, Floats

_POINTS_SHARE = 1 / 3


def with_the_points(corrected: Floats, fundamental: Floats) -> Floats:
    """The corrected draws know only the surpluses that have been seen, and no correlation."""
    return mixture([corrected, fundamental], [1 - _POINTS_SHARE, _POINTS_SHARE])


def combined(densities: Sequence[Floats], recalibrated: Floats, share: float) -> Floats:
    """The recalibrated distribution's `share` keeps the shapes that no family has."""
    each = (1 - share) / len(densities)
    return mixture([*densities, recalibrated], [*[each] * len(densities), share])


def mean_price(paths: Floats, products: Sequence[Booleans]) -> Forecast:
    """The distribution of the mean price over each product's hours.

    Hourly percentiles do not add up, so it is read off the price paths.
    """
    return Forecast.of_sample(np.column_stack([paths[:, hours].mean(axis=1) for hours in products]))
