"""Bondell's non-crossing regression of the price at the seven target levels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.contenders.thesis.hours import Hours
from models.contenders.thesis.levels import TARGET_LEVELS
from solvers.arrays import Floats
from solvers.quantile_regression import fit_noncrossing


@dataclass(frozen=True, eq=False)
class Planes:
    """Coefficients as levels × columns: the intercept, then the regressors."""

    regressors: tuple[str, ...]
    coefficients: Floats

    def quantiles(self, hours: Hours) -> Floats:
        """Sorted, because planes may still cross beyond the training data."""
        return np.sort(hours.design(self.regressors) @ self.coefficients.T, axis=1)


def fit_planes(hours: Hours, regressors: Sequence[str]) -> Planes:
    """No planes cross in the least box around the data along their principal axes.

    A box along the regressors' own axes has corners far from any data, such as a 1st percentile
    above the 99th, and keeping order there would force the planes to be parallel.
    """
    design = hours.design(regressors)
    centred = design[:, 1:] - design[:, 1:].mean(axis=0)
    spreads = centred.std(axis=0)
    standardised = centred / spreads
    rotation = np.eye(design.shape[1])
    rotation[1:, 1:] = np.linalg.eigh(standardised.T @ standardised)[1] / spreads[:, None]
    rotated = design @ rotation
    coefficients = fit_noncrossing(
        rotated, hours.response, TARGET_LEVELS, lower=rotated.min(axis=0), upper=rotated.max(axis=0)
    )
    return Planes(tuple(regressors), coefficients @ rotation.T)
