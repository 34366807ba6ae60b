"""BM4: quantile regression on the lagged price and net demand (3.19)."""

import numpy as np

from models.contenders.benchmarks.bounds import all_percentiles, bounded
from models.contenders.benchmarks.regression import Regression
from models.contenders.contender import Contender, Evidence
from models.forecast import Forecast
from solvers.quantile_regression import fit_quantile

_FITTED_LEVELS = np.array([1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98, 99]) / 100


def _forecast(evidence: Evidence) -> Forecast:
    regression = evidence.shared(Regression.of)
    sample = regression.sample
    planes = [
        fit_quantile(regression.design, sample.response, level, sample.weights)
        for level in _FITTED_LEVELS
    ]
    quantiles = all_percentiles(_FITTED_LEVELS, regression.ahead @ np.transpose(planes))
    return bounded(evidence.outlook.unit * quantiles, evidence)


BM4 = Contender("bm4", "Quantile regression on lagged price and net demand", _forecast)
