"""The regression that BM1 to BM4 share: price on lagged price and expected net demand (3.14)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.contenders.benchmarks.recent import recent_profile
from models.contenders.contender import Evidence
from models.errors import FitError
from models.history import History
from models.hybrid.outlook import DRIVER_UNIT_MW, Outlook, Sample
from solvers.arrays import Floats


@dataclass(frozen=True)
class Regression:
    """Weighted least squares on the examples' hours, with prices in each month's unit.

    Attributes:
        sample: The examples' prices and weights.
        design: The regressors of the examples' hours.
        ahead: The regressors of the hours to be forecast.
        coefficients: Of the intercept, the lagged price and net demand.
    """

    sample: Sample
    design: Floats
    ahead: Floats
    coefficients: Floats

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        history, examples = evidence.history, evidence.examples
        if not any(np.isfinite(example.actual).any() for example in examples):
            raise FitError("No finished month has prices to learn from.")
        sample = Sample.of(examples)
        design = np.vstack([_regressors(history, example.outlook) for example in examples])
        root = np.sqrt(sample.weights)
        fit = np.linalg.lstsq(design * root[:, None], sample.response * root)
        coefficients = fit[0].astype(np.float64)
        return cls(sample, design, _regressors(history, evidence.outlook), coefficients)

    @property
    def residuals(self) -> Floats:
        return self.sample.response - self.design @ self.coefficients

    @property
    def mean(self) -> Floats:
        return self.ahead @ self.coefficients


def _regressors(history: History, outlook: Outlook) -> Floats:
    # The month before delivery has only begun at the origin, so the lag reaches further back.
    lagged = recent_profile(history, outlook.month) / outlook.unit
    if np.isnan(lagged).any():
        raise FitError(f"No price is known before the origin of {outlook.month}.")
    net_demand = outlook.drivers["net_demand_mw"]["mean"] / DRIVER_UNIT_MW
    return np.column_stack([np.ones_like(lagged), lagged, net_demand])
