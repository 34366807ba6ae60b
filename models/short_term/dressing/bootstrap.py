"""Franco's intervals: normal, with a bootstrap estimate of the spread of each lead's errors."""

import numpy as np
import scipy

from models.calendar import hour_of_day
from models.errors import MissingDataError
from models.forecast import LEVELS, Forecast
from models.short_term.daily_grid import HOURS
from models.short_term.forecaster import Dressing, Track
from solvers.arrays import Floats

_FEWEST_ERRORS = 8
# The correction is a few percent of the spread, and these settle it to a tenth of that.
_REPLICAS = 2_000
_SEED = 2017
_DRESSING_DAYS = 182


def bootstrap_spread(errors: Floats) -> Floats:
    """Each lead's standard deviation less its bootstrap bias, from errors by (origin, lead)."""
    count = len(errors)
    if count < _FEWEST_ERRORS:
        raise MissingDataError(
            f"Bootstrap intervals need the errors of {_FEWEST_ERRORS} earlier forecasts, and there "
            f"are {count}. Pull or import earlier prices."
        )
    centred = errors - errors.mean(axis=0)
    generator = np.random.default_rng(_SEED)
    shares = generator.multinomial(count, np.full(count, 1 / count), _REPLICAS) / count
    variances = (shares @ centred**2 - (shares @ centred) ** 2).clip(0) * count / (count - 1)
    return np.asarray(2 * errors.std(axis=0, ddof=1) - np.sqrt(variances).mean(axis=0))


def normal_forecast(point: Floats, spread: Floats) -> Forecast:
    return Forecast(point, point[:, None] + spread[:, None] * scipy.special.ndtri(LEVELS))


def _dress(past: Track, upcoming: Track) -> Forecast:
    errors, hours = past.actual - past.point, hour_of_day(past.time)
    by_hour = (errors[past.has_error & (hours == hour)] for hour in range(HOURS))
    spread = np.concatenate([bootstrap_spread(own[-_DRESSING_DAYS:, None]) for own in by_hour])
    return normal_forecast(upcoming.point, spread[hour_of_day(upcoming.time)])


BOOTSTRAP = Dressing(
    "bootstrap",
    "Normal, with the bootstrap spread of each hour's errors in half a year",
    _dress,
    _FEWEST_ERRORS,
)
