"""HM3: quantile regressions of their own for each hour of the day."""

import numpy as np

from models.contenders.contender import Evidence
from models.contenders.thesis.elimination import select_regressors
from models.contenders.thesis.hours import PERCENTILES, Hours, coming_hours, past_hours
from models.contenders.thesis.levels import TARGET_LEVELS, as_forecast
from models.contenders.thesis.planes import Planes, fit_planes
from models.errors import FitError
from models.forecast import Forecast
from solvers.arrays import Floats

_FEWEST_DAYS = 20


def hm3(evidence: Evidence) -> Forecast:
    return as_forecast(evidence, hourly_quantiles(evidence, coming_hours(evidence)), TARGET_LEVELS)


def hourly_quantiles(evidence: Evidence, hours: Hours) -> Floats:
    """HM3's quantiles at the target levels, in the month's unit and not yet censored."""
    quantiles = np.empty((len(hours), len(TARGET_LEVELS)))
    for clock, planes in enumerate(evidence.shared(_planes_by_clock)):
        rows = hours.clock == clock
        quantiles[rows] = planes.quantiles(hours.where(rows))
    return quantiles


def _planes_by_clock(evidence: Evidence) -> list[Planes]:
    past, fitted = past_hours(evidence), []
    for clock in range(24):
        hours = past.where(past.clock == clock)
        if len(hours) < _FEWEST_DAYS:
            raise FitError(f"HM3 needs {_FEWEST_DAYS} prices at {clock}:00 and has {len(hours)}.")
        fitted.append(fit_planes(hours, select_regressors(hours, PERCENTILES)))
    return fitted
