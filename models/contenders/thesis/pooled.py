"""HM1 and HM2: one set of quantile regressions for all hours of the day."""

from collections.abc import Sequence

from models.contenders.contender import Evidence
from models.contenders.thesis.elimination import select_regressors
from models.contenders.thesis.hours import MEANS, PERCENTILES, Hours, coming_hours, past_hours
from models.contenders.thesis.levels import TARGET_LEVELS, as_forecast
from models.contenders.thesis.planes import Planes, fit_planes
from models.forecast import Forecast

_SELECTION_HOURS = 1000
_FITTING_HOURS = 3000


def hm1(evidence: Evidence) -> Forecast:
    return _forecast(evidence, evidence.shared(hm1_planes))


def hm2(evidence: Evidence) -> Forecast:
    return _forecast(evidence, evidence.shared(hm2_planes))


def hm2_over(months: int, evidence: Evidence) -> Forecast:
    return _forecast(evidence, _fit(past_hours(evidence, months), PERCENTILES))


def hm1_planes(evidence: Evidence) -> Planes:
    return _fit(past_hours(evidence), MEANS)


def hm2_planes(evidence: Evidence) -> Planes:
    return _fit(past_hours(evidence), PERCENTILES)


def _fit(hours: Hours, candidates: Sequence[str]) -> Planes:
    regressors = select_regressors(hours.thinned(_SELECTION_HOURS), candidates)
    fitting = hours.thinned(_FITTING_HOURS)
    return fit_planes(fitting, fitting.varying(regressors))


def _forecast(evidence: Evidence, planes: Planes) -> Forecast:
    return as_forecast(evidence, planes.quantiles(coming_hours(evidence)), TARGET_LEVELS)
