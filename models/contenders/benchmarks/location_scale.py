"""BM1 and BM2: the regression with GARCH errors, Gaussian or Hansen's skew t (3.14 to 3.16)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from models.contenders.benchmarks.bounds import bounded
from models.contenders.benchmarks.monthly_garch import MOST_PERSISTENCE, MonthlyGarch
from models.contenders.benchmarks.regression import Regression
from models.contenders.contender import Contender, Evidence
from models.errors import FitError
from models.forecast import LEVELS, Forecast
from solvers.arrays import Floats

if TYPE_CHECKING:
    from arch.univariate import Distribution

# Each parameter's start, least and greatest value.
Range = tuple[float, float, float]
_RECURSION: tuple[Range, ...] = ((0.5, 0, MOST_PERSISTENCE), (0.5, 0, 1))
_FREEDOM_AND_SKEW: tuple[Range, ...] = ((6, 2.5, 100), (0, -0.9, 0.9))


def _gaussian(evidence: Evidence) -> Forecast:
    from arch.univariate import Normal

    return _forecast(evidence, Normal(), ())


def _skew_t(evidence: Evidence) -> Forecast:
    from arch.univariate import SkewStudent

    return _forecast(evidence, SkewStudent(), _FREEDOM_AND_SKEW)


def _forecast(evidence: Evidence, law: "Distribution", shape: Sequence[Range]) -> Forecast:
    from scipy.optimize import minimize

    garch = evidence.shared(MonthlyGarch.of)

    def deviance(parameters: Floats) -> float:
        past, _ = garch.deviations(*parameters[:2])
        hourly = law.loglikelihood(parameters[2:], garch.residuals, past**2, individual=True)
        return -2 * float(garch.weights @ hourly)

    ranges = np.array([*_RECURSION, *shape])
    fit = minimize(deviance, ranges[:, 0], method="SLSQP", bounds=ranges[:, 1:], tol=1e-8)
    if not fit.success:
        raise FitError(f"The GARCH fit with {law.name} errors did not converge: {fit.message}.")
    _, ahead = garch.deviations(*fit.x[:2])
    errors = np.outer(ahead, law.ppf(LEVELS, fit.x[2:]))
    mean = evidence.shared(Regression.of).mean
    return bounded(evidence.outlook.unit * (mean[:, None] + errors), evidence)


BM1 = Contender("bm1", "Lagged price and net demand, with Gaussian GARCH errors", _gaussian)
BM2 = Contender("bm2", "Lagged price and net demand, with skew-t GARCH errors", _skew_t)
