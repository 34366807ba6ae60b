"""General-to-specific choice of regressors by Schwarz's information criterion."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from models.contenders.thesis.collinearity import without_collinear
from models.contenders.thesis.hours import Hours
from models.contenders.thesis.levels import TARGET_LEVELS, pinball
from solvers.arrays import Floats
from solvers.quantile_regression import fit_noncrossing

# How precisely each level's coefficients are estimated, if errors are about normal.
_PRECISION = np.exp(-(ndtri(TARGET_LEVELS) ** 2)) / (TARGET_LEVELS * (1 - TARGET_LEVELS))
_EXACT_FIT_LOSS = 1e-6


class _Trial(NamedTuple):
    regressors: tuple[str, ...]
    criterion: float
    significance: Floats  # proportional to each regressor's Wald statistic, summed over levels


def schwarz_criterion(residuals: Floats, coefficients: int) -> float:
    """Equation 3.2, averaged over the target levels. `residuals` is hours × levels."""
    rows = len(residuals)
    loss = np.maximum(pinball(residuals, TARGET_LEVELS).mean(axis=0), _EXACT_FIT_LOSS)
    return float(np.log(loss).mean() + coefficients * np.log(rows) / (2 * rows))


def select_regressors(hours: Hours, candidates: Sequence[str]) -> tuple[str, ...]:
    """Drops collinear variables, then the least significant for as long as the criterion falls.

    One statistic of the fundamental price always stays, so that the regression is not spurious.
    """
    best = _try(hours, without_collinear(hours, candidates))
    while removable := _removable(best.regressors):
        significance = dict(zip(best.regressors, best.significance, strict=True))
        weakest = min(removable, key=significance.__getitem__)
        smaller = _try(hours, tuple(name for name in best.regressors if name != weakest))
        if smaller.criterion >= best.criterion:
            break
        best = smaller
    return best.regressors


def _removable(regressors: Sequence[str]) -> list[str]:
    prices = [name for name in regressors if name.startswith("price_")]
    return [name for name in regressors if [name] != prices]


def _try(hours: Hours, regressors: tuple[str, ...]) -> _Trial:
    design = hours.design(regressors)
    # Quantile regressions never cross at the mean, so this is seven free fits in one solve.
    centre = design.mean(axis=0)
    planes = fit_noncrossing(design, hours.response, TARGET_LEVELS, lower=centre, upper=centre)
    criterion = schwarz_criterion(hours.response[:, None] - design @ planes.T, design.shape[1])
    significance = _PRECISION @ planes**2 / np.diag(np.linalg.pinv(design.T @ design))
    return _Trial(regressors, criterion, significance[1:])
