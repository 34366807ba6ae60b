"""HM2: quantile regression of the price on percentiles of the corrected price and its drivers.

Two years are 17,500 rows but only about 24 independent errors of level, and a plain regression
learns their luck. So every coefficient is shrunk towards a prior, under which the result is the
corrected distribution, shifted by the clues.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from models.forecast import LOW_EUR_MWH, at_every_level
from models.hybrid.outlook import DRIVER_UNIT_MW, FITTED_HOURS, Example, Outlook, Sample
from models.settings import RecalibrationSettings
from solvers.arrays import Floats
from solvers.quantile_regression import fit_noncrossing

PERCENTILES = np.array([1, 5, 15, 30, 50, 70, 85, 95, 99])

# The pinball loss that one month of evidence is worth, against half a squared spread.
_LOSS_OF_A_MONTH = 0.2
# The change is whole from so many reference costs above the low prices.
_FADING_COSTS = 0.4


@dataclass(frozen=True)
class Regressor:
    """A column of the design, and its coefficient's prior mean by percentile and prior spread."""

    values: Callable[[Outlook], Floats | float]
    prior: Floats | float
    spread: float


def _gap(low: int, high: int) -> Regressor:
    """The percentiles enter as gaps, which are never negative.

    Bondell's constraints hold over a box of regressors. A box of raw percentiles would contain
    crossed ones, and rule out even the corrected distribution itself.
    """
    above, below = (low >= 50) & (high <= PERCENTILES), (high <= 50) & (low >= PERCENTILES)
    return Regressor(
        lambda o: (o.price.percentile(high) - o.price.percentile(low)) / o.unit,
        above.astype(np.float64) - below,
        0.05,
    )


def _above_level(price: float | None, outlook: Outlook) -> float:
    return 0.0 if price is None else float(price - outlook.price.mean.mean()) / outlook.unit


def _drift(outlook: Outlook) -> Floats:
    """A month starts nearer the recent price than it ends, while its drivers stay level."""
    early = np.linspace(1, -1, len(outlook.price.mean))
    return early * _above_level(outlook.clues.recent_price, outlook)


def _driver(name: str, statistic: str) -> Regressor:
    def within_month(outlook: Outlook) -> Floats:
        values = outlook.drivers[name][statistic]
        return (values - float(values.mean())) / DRIVER_UNIT_MW

    return Regressor(within_month, 0.0, 0.05)


REGRESSORS = {
    "intercept": Regressor(lambda _: 1.0, 0.0, 0.02),
    "price_p50": Regressor(lambda o: o.price.percentile(50) / o.unit, 1.0, 0.02),
    **{f"price_p{b:02d}_less_p{a:02d}": _gap(a, b) for a, b in pairwise(PERCENTILES.tolist())},
    "cost_above_level": Regressor(lambda o: _above_level(o.unit, o), 0.0, 0.03),
    "future_above_level": Regressor(lambda o: _above_level(o.clues.futures_price, o), 0.0, 0.03),
    "recent_above_level": Regressor(lambda o: _above_level(o.clues.recent_price, o), 0.0, 0.03),
    "drift_from_recent": Regressor(_drift, 0.2, 0.1),
    "backcast_level_error": Regressor(lambda o: o.clues.level_error, 0.0, 0.1),
    "backcast_shape_error": Regressor(lambda o: o.clues.shape_error, 0.4, 0.3),
    "reservoir_surplus": Regressor(
        lambda o: o.drivers["reservoir_surplus_es_pu"]["mean"], 0.2, 0.1
    ),
    "net_demand_p05": _driver("net_demand_mw", "p05"),
    "net_demand_p95": _driver("net_demand_mw", "p95"),
    "demand_p50": _driver("demand_es_mw", "p50"),
    "wind_p95": _driver("wind_es_mw", "p95"),
    "solar_p50": _driver("solar_es_mw", "p50"),
    "imports_mean": _driver("imports_es_mw", "mean"),
    "exports_mean": _driver("exports_es_mw", "mean"),
}


@dataclass(frozen=True)
class Recalibration:
    """A plane for each percentile, (percentile, regressor), and the box in which none cross."""

    coefficients: Floats
    lower: Floats
    upper: Floats

    def quantiles(self, outlook: Outlook) -> Floats:
        """All 99 percentiles in EUR/MWh.

        It is the planes' change that is interpolated, so the distribution keeps its shape. Low
        prices stay as they are, and the change fades towards them.
        """
        own = outlook.price.quantiles
        fitted = outlook.unit * _design(outlook).clip(self.lower, self.upper) @ self.coefficients.T
        change = at_every_level(fitted - own[:, PERCENTILES - 1], PERCENTILES / 100)
        above = (own - LOW_EUR_MWH).clip(min=0)
        change *= (above / (_FADING_COSTS * outlook.unit)).clip(max=1)
        return np.sort(own + np.maximum(change, -above / 2)).clip(*outlook.limits)


def fit_recalibration(
    examples: Sequence[Example], outlook: Outlook, settings: RecalibrationSettings
) -> Recalibration:
    """The box takes in the outlook's regressors too, so that its percentiles cannot cross."""
    sample = Sample.of(examples)
    design = np.concatenate([_design(example.outlook) for example in examples])
    everything = np.concatenate([design, _design(outlook)])
    lower, upper = everything.min(axis=0), everything.max(axis=0)
    regressors = REGRESSORS.values()
    spreads = np.array([regressor.spread for regressor in regressors])
    coefficients = fit_noncrossing(
        design[FITTED_HOURS],
        sample.response[FITTED_HOURS],
        PERCENTILES / 100,
        lower=lower,
        upper=upper,
        weights=sample.weights[FITTED_HOURS],
        prior=np.column_stack([np.broadcast_to(r.prior, len(PERCENTILES)) for r in regressors]),
        penalty=settings.shrinkage * _LOSS_OF_A_MONTH / (sample.months * spreads**2),
    )
    return Recalibration(coefficients, lower, upper)


def _design(outlook: Outlook) -> Floats:
    hours = len(outlook.price.mean)
    return np.column_stack([np.broadcast_to(r.values(outlook), hours) for r in REGRESSORS.values()])
