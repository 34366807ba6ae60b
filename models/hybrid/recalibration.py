"""HM2: quantile regression of the price on percentiles of the fundamental price and its drivers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from models.forecast import LEVELS
from models.hybrid.outlook import Example, Outlook, Sample
from models.settings import RecalibrationSettings
from solvers.arrays import Floats
from solvers.quantile_regression import fit_noncrossing

PERCENTILES = (1, 5, 15, 30, 50, 70, 85, 95, 99)
_GAPS = {f"price_p{high:02d}_less_p{low:02d}": (low, high) for low, high in pairwise(PERCENTILES)}
REGRESSORS = ("intercept", "price_p50", *_GAPS, "net_demand", "wind_range", "net_imports")


@dataclass(frozen=True)
class Recalibration:
    """A plane for each percentile, (percentile, regressor), and the box where none cross."""

    coefficients: Floats
    lower: Floats
    upper: Floats

    def latent_quantiles(self, outlook: Outlook) -> Floats:
        fitted = _regressors(outlook).clip(self.lower, self.upper) @ self.coefficients.T
        knots = ndtri(np.array(PERCENTILES) / 100)
        between = np.array([np.interp(ndtri(LEVELS), knots, row) for row in np.eye(len(knots))])
        return np.maximum.accumulate(outlook.unit * fitted @ between, axis=1)


def fit_recalibration(
    examples: Sequence[Example], settings: RecalibrationSettings
) -> Recalibration:
    sample = Sample.of(examples)
    design = np.concatenate([_regressors(example.outlook) for example in examples])
    lower, upper = design.min(axis=0), design.max(axis=0)
    prior = np.zeros((len(PERCENTILES), len(REGRESSORS)))
    prior[:, 1] = 1
    for column, (low, high) in enumerate(_GAPS.values(), 2):
        prior[:, column] = [(50 <= low < p) - (p < high <= 50) for p in PERCENTILES]
    coefficients = fit_noncrossing(
        design,
        sample.response,
        np.array(PERCENTILES) / 100,
        lower=lower,
        upper=upper,
        weights=sample.weights,
        prior=prior,
        penalty=settings.shrinkage / sample.months,
    )
    return Recalibration(coefficients, lower, upper)


def _regressors(outlook: Outlook) -> Floats:
    price, drivers = outlook.price, outlook.drivers
    gaps = [price.percentile(high) - price.percentile(low) for low, high in _GAPS.values()]
    wind = drivers["wind_es_mw"]
    return np.column_stack(
        [
            np.ones(len(price.mean)),
            price.percentile(50) / outlook.unit,
            *(g / outlook.unit for g in gaps),
            drivers["net_demand_mw"]["p50"] / 1e5,
            (wind["p95"] - wind["p05"]) / 1e5,
            (drivers["imports_es_mw"]["mean"] - drivers["exports_es_mw"]["mean"]) / 1e5,
        ]
    )
