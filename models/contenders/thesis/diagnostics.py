"""The thesis's checks that its regressions are well conditioned and not spurious."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.contenders.contender import Evidence
from models.contenders.thesis.collinearity import HARMFUL_INDEX, collinearity
from models.contenders.thesis.hours import Hours, past_hours
from models.contenders.thesis.planes import Planes
from models.contenders.thesis.pooled import hm1_planes, hm2_planes
from models.errors import FitError
from solvers.arrays import Floats

_SIGNIFICANCE = 0.05
_LAGGED_HOURS = 24
_FUNDAMENTAL_PRICES = ("price_mean", "price_p05", "price_p50", "price_p95")


@dataclass(frozen=True)
class Diagnostic:
    """The outcome of one test, which has either a p-value or a critical value."""

    test: str
    subject: str
    statistic: float
    p_value: float | None
    critical_value: float | None
    passed: bool


def diagnose(evidence: Evidence) -> Sequence[Diagnostic]:
    """Tests the training window. A series that never varies has no test.

    Raises:
        ModelError: There are too few prices, or a test cannot be computed on them.
        SolverError: HM1 or HM2 did not converge.
    """
    hours = past_hours(evidence)
    results = [
        _condition_index("hm1", evidence.shared(hm1_planes), hours),
        _condition_index("hm2_12m", evidence.shared(hm2_planes), hours),
    ]
    for name in _FUNDAMENTAL_PRICES:
        actual, fundamental = hours.response, hours.column(name)
        try:
            if _varies(actual - fundamental):
                results.append(_dickey_fuller(name, actual - fundamental))
            if _varies(actual, fundamental, actual - fundamental):
                results.append(_johansen(name, actual, fundamental))
        except np.linalg.LinAlgError as reason:
            raise FitError(f"The tests of {name} cannot be computed: {reason}.") from None
    return results


def _varies(*series: Floats) -> bool:
    return all(np.ptp(values) > 1e-9 for values in series)


def _condition_index(model: str, planes: Planes, hours: Hours) -> Diagnostic:
    index = float(collinearity(hours.design(planes.regressors)).indices.max())
    return Diagnostic("condition_index", model, index, None, HARMFUL_INDEX, index <= HARMFUL_INDEX)


def _dickey_fuller(subject: str, error: Floats) -> Diagnostic:
    """Passes if a unit root in the error is rejected."""
    from statsmodels.tsa.stattools import adfuller  # Slow to import, and only needed here.

    result = adfuller(error, maxlag=_LAGGED_HOURS, autolag=None, result_object=True)
    statistic, p_value = float(result.statistic), float(result.pvalue)
    return Diagnostic("adf", subject, statistic, p_value, None, p_value < _SIGNIFICANCE)


def _johansen(subject: str, actual: Floats, fundamental: Floats) -> Diagnostic:
    """Passes if the trace test rejects that no cointegrating relation exists."""
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    result = coint_johansen(np.column_stack([actual, fundamental]), 0, _LAGGED_HOURS)
    trace = float(result.trace_stat[0])
    _, at_5_percent, _ = map(float, result.trace_stat_crit_vals[0])
    return Diagnostic("johansen", subject, trace, None, at_5_percent, trace > at_5_percent)
