"""EWC and QRA: averages of the quantiles of the three-stage SEP2, SEP3 and ST3."""

from itertools import combinations

import numpy as np

from models.contenders.contender import Evidence
from models.contenders.thesis.levels import TARGET_LEVELS
from models.contenders.thesis.multifactor import DensityModel
from models.contenders.thesis.stages import three_stage_inputs
from models.densities.registry import FAMILIES
from models.forecast import Forecast, at_every_level
from solvers.arrays import Floats
from solvers.quantile_regression import fit_quantile, pinball_loss

_MEMBERS = tuple(
    DensityModel(FAMILIES[name], three_stage_inputs) for name in ("sep2", "sep3", "st3")
)
_WEIGHING_HOURS = 1800


def ewc(evidence: Evidence) -> Forecast:
    return _combined(evidence, evidence.shared(_member_quantiles).mean(axis=0))


def qra(evidence: Evidence) -> Forecast:
    past = evidence.shared(three_stage_inputs).past.thinned(_WEIGHING_HOURS)
    fitted = np.array([evidence.shared(model).quantiles(past, TARGET_LEVELS) for model in _MEMBERS])
    censored, response = np.maximum(fitted.T, past.floor[:, None]), past.response.clip(past.floor)
    weights = np.column_stack(
        [
            convex_weights(forecasts, response, level)
            for forecasts, level in zip(censored, TARGET_LEVELS, strict=True)
        ]
    )
    shares = at_every_level(weights, TARGET_LEVELS)[:, None, :]
    return _combined(evidence, (shares * evidence.shared(_member_quantiles)).sum(axis=0))


def convex_weights(forecasts: Floats, response: Floats, level: float) -> Floats:
    """The non-negative weights with sum one that give the columns the least pinball loss.

    The loss is convex, so its minimum is the unconstrained one of some subset of the columns.
    """
    count = forecasts.shape[1]
    feasible = list(np.eye(count))
    for size in range(2, count + 1):
        for first, *others in combinations(range(count), size):
            gaps = forecasts[:, others] - forecasts[:, [first]]
            weights = np.zeros(count)
            weights[others] = fit_quantile(gaps, response - forecasts[:, first], level)
            weights[first] = 1 - weights.sum()
            if weights.min() >= 0:
                feasible.append(weights)
    losses = pinball_loss(response - np.array(feasible) @ forecasts.T, level).sum(axis=1)
    best: Floats = feasible[int(losses.argmin())]
    return best


def _member_quantiles(evidence: Evidence) -> Floats:
    return np.array([model.forecast(evidence).quantiles for model in _MEMBERS])


def _combined(evidence: Evidence, quantiles: Floats) -> Forecast:
    return Forecast.of_quantiles(np.sort(quantiles, axis=1).clip(*evidence.outlook.limits))
