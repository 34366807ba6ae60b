"""The last steps of a benchmark: all 99 percentiles, in order and possible."""

import numpy as np

from models.contenders.benchmarks.recent import PRICE, last_days
from models.contenders.contender import Evidence
from models.errors import FitError
from models.forecast import Forecast, at_every_level
from solvers.arrays import Floats


def all_percentiles(levels: Floats, quantiles: Floats) -> Floats:
    """Levels that were fitted one by one may cross, so each row is sorted first."""
    return np.sort(at_every_level(np.sort(quantiles), levels))


def bounded(quantiles: Floats, evidence: Evidence) -> Forecast:
    """Sorts each hour's percentiles and censors them at the prices that the market reaches.

    Prices pile up near zero, far above the legal floor. So the floor is the last year's lowest
    price, or zero if none was negative.
    """
    if not np.isfinite(quantiles).all():
        raise FitError("The fit gave percentiles that are not finite.")
    outlook = evidence.outlook
    lowest = last_days(evidence.history, outlook.month, 365)[PRICE].to_numpy().min(initial=0)
    return Forecast.of_quantiles(np.sort(quantiles).clip(min=lowest).clip(*outlook.limits))
