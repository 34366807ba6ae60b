"""One robust ridge regression for all 24 hours, which so learns from 24 times as many rows."""

from dataclasses import dataclass

import numpy as np

from models.scenarios.regression import decay
from models.short_term.daily_grid import HOURS
from models.short_term.day_ahead.features import features_of
from models.short_term.day_ahead.panel import LEAD_IN_DAYS, Panel
from solvers.arrays import Floats

_REWEIGHTINGS = 2
# Errors beyond this many units count by their size and not by its square.
_QUADRATIC_UP_TO = 0.2
_SEED = 2311


@dataclass(frozen=True)
class Memory:
    """How far back a fit looks, and how many random tanh units let it bend."""

    days: int
    half_life_days: float
    ridge: float
    units: int = 0


MEMORIES = (Memory(546, 240, 0.005, units=100), Memory(120, 40, 0.03))
LONGEST_MEMORY_DAYS = max(memory.days for memory in MEMORIES)


def pooled(panel: Panel) -> Floats:
    """The mean of a fit with a long memory and one with a short."""
    panel = panel.window(LONGEST_MEMORY_DAYS)
    features = features_of(panel)
    change = ((panel.price - features.base) / features.unit).astype(features.linear.dtype)
    forecasts = []
    for memory in MEMORIES:
        rows = slice(max(len(change) - 1 - memory.days, LEAD_IN_DAYS), None)
        hidden = hidden_units(features.state[rows], memory.units)
        regressors = np.concatenate([features.linear[rows], hidden], axis=-1)
        known = change[rows][:-1]
        recency = decay(np.arange(len(known), 0.0, -1), memory.half_life_days)
        slopes = robust_ridge(
            regressors[:-1].reshape(known.size, -1),
            known.ravel(),
            np.repeat(recency, HOURS),
            # Less data needs more shrinkage.
            memory.ridge * memory.days / len(known),
        )
        forecasts.append(regressors[-1] @ slopes)
    return np.asarray(features.base[-1] + features.unit[-1] * np.mean(forecasts, axis=0))


def robust_ridge(regressors: Floats, response: Floats, weights: Floats, ridge: float) -> Floats:
    """A few steps of reweighted least squares towards the least absolute error."""
    size = np.maximum(np.abs(response), 1)
    for _ in range(_REWEIGHTINGS):
        root = np.sqrt(weights / size / (weights / size).sum()).astype(regressors.dtype)
        weighted = regressors * root[:, None]
        gram = weighted.T @ weighted + ridge * np.eye(regressors.shape[1])
        slopes = np.linalg.solve(gram, weighted.T @ (root * response)).astype(regressors.dtype)
        size = np.maximum(np.abs(response - regressors @ slopes), _QUADRATIC_UP_TO)
    return slopes


def hidden_units(state: Floats, count: int) -> Floats:
    generator = np.random.default_rng(_SEED)
    weights = generator.normal(0, 0.8, (state.shape[-1], count)).astype(state.dtype)
    return np.asarray(np.tanh(state @ weights + generator.normal(size=count).astype(state.dtype)))
