"""General-to-specific choice of regressors by Schwarz's information criterion."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from models.contenders.thesis.collinearity import without_collinear
from models.contenders.thesis.hours import Hours
from models.contenders.thesis.levels import TARGET_LEVELS
from solvers.arrays import Floats
from solvers.quantile_regression import fit_noncrossing, pinball_loss

# The loss curves in proportion to the density at the quantile, taken here to be normal.
_CURVATURE = np.exp(-(scipy.special.ndtri(TARGET_LEVELS) ** 2) / 2)
_EXACT_FIT_LOSS = 1e-6


class _Trial(NamedTuple):
    regressors: tuple[str, ...]
    criterion: float
    significance: Floats  # about proportional to the loss that dropping each regressor would add


def schwarz_criterion(residuals: Floats, coefficients: int) -> float:
    """Equation 3.2 on the joint loss of the target levels. `residuals` is hours × levels."""
    rows = len(residuals)
    loss = max(pinball_loss(residuals, TARGET_LEVELS).mean(), _EXACT_FIT_LOSS)
    return float(np.log(loss) + coefficients * np.log(rows) / (2 * rows))


def select_regressors(hours: Hours, candidates: Sequence[str]) -> tuple[str, ...]:
    """Drops collinear variables, then the least significant for as long as the criterion falls.

    One statistic of the fundamental price always stays, so that the regression is not spurious.
    """
    best = _try(hours, without_collinear(hours, candidates))
    batch = len(best.regressors) // 2
    # Several go at once while that pays, which saves about half of the fits.
    while dropped := _weakest_first(best)[:batch]:
        smaller = _try(hours, tuple(name for name in best.regressors if name not in dropped))
        if smaller.criterion < best.criterion:
            best, batch = smaller, max(len(dropped) // 2, 1)
        else:
            batch = len(dropped) // 2
    return best.regressors


def _weakest_first(trial: _Trial) -> list[str]:
    """All regressors but the strongest statistic of the price."""
    ranked = [trial.regressors[index] for index in np.argsort(trial.significance, kind="stable")]
    kept = [name for name in ranked if name.startswith("price_")][-1:]
    return [name for name in ranked if name not in kept]


def _try(hours: Hours, regressors: tuple[str, ...]) -> _Trial:
    design = hours.design(regressors)
    # Quantile regressions never cross at the mean, so this is seven free fits in one solve.
    centre = design.mean(axis=0)
    planes = fit_noncrossing(design, hours.response, TARGET_LEVELS, lower=centre, upper=centre)
    criterion = schwarz_criterion(hours.response[:, None] - design @ planes.T, design.shape[1])
    significance = _CURVATURE @ planes**2 / np.diag(np.linalg.pinv(design.T @ design))
    return _Trial(regressors, criterion, significance[1:])
