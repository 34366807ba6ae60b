"""From a few quantiles in the month's unit to the 99 percentiles of the price."""

import numpy as np

from models.contenders.contender import Evidence
from models.errors import FitError
from models.forecast import BAND_PERCENTILES, Forecast, at_every_level
from models.hybrid.zero_prices import near_zero_prices, settle
from solvers.arrays import Floats

TARGET_LEVELS = np.array(BAND_PERCENTILES) / 100
# A density's quantiles are costly, and nearly straight between these.
DENSITY_LEVELS = (
    np.array([1, 2, 3, 5, 9, 14, 21, 30, 40, 50, 60, 70, 79, 86, 91, 95, 97, 98, 99]) / 100
)


def as_forecast(evidence: Evidence, latent: Floats, levels: Floats) -> Forecast:
    """`latent` is hours × levels, in the month's unit and not yet censored."""
    if not np.isfinite(latent).all():
        raise FitError("The fitted model gives quantiles that are not finite.")
    outlook = evidence.outlook
    percentiles = np.sort(outlook.unit * at_every_level(latent, levels), axis=1)
    return settle(percentiles, near_zero_prices(evidence.examples), outlook.limits)
