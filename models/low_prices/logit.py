"""Logistic regression, with and without King and Zeng's corrections for rare events (4.1)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from sklearn.linear_model import LogisticRegression

from models.low_prices.model import Predict
from solvers.arrays import Booleans, Floats

# A weak prior on the slopes of standardised variables. Without one, a few low hours that a plane
# separates from the rest would have no estimate at all.
PRIOR_VARIANCE = 10.0


@dataclass(frozen=True)
class Logit:
    """Coefficients, the intercept first, and their covariance."""

    coefficients: Floats
    covariance: Floats

    @classmethod
    def fit(cls, variables: Floats, low: Booleans, prior_variance: float = PRIOR_VARIANCE) -> Self:
        solver = LogisticRegression(C=prior_variance, solver="newton-cholesky", tol=1e-8)
        solver.fit(variables, low)
        coefficients, design = np.append(solver.intercept_, solver.coef_), _design(variables)
        chance = scipy.special.expit(design @ coefficients)
        prior = np.diag(np.append(0, np.full(variables.shape[1], 1 / prior_variance)))
        information = design.T * (chance * (1 - chance)) @ design + prior
        return cls(coefficients, np.linalg.inv(information))

    def unbiased(self, variables: Floats) -> "Logit":
        """Less the first-order bias, which makes rare events seem rarer still."""
        design = _design(variables)
        rows, columns = design.shape
        bias = -self.covariance @ design.T @ self._correction(design)
        return Logit(self.coefficients - bias, (rows / (rows + columns)) ** 2 * self.covariance)

    def probability(self, variables: Floats) -> Floats:
        chance: Floats = scipy.special.expit(_design(variables) @ self.coefficients)
        return chance

    def corrected_probability(self, variables: Floats) -> Floats:
        """The mean over the coefficients' uncertainty, to second order."""
        return (self.probability(variables) + self._correction(_design(variables))).clip(0, 1)

    def _correction(self, design: Floats) -> Floats:
        chance = scipy.special.expit(design @ self.coefficients)
        variance = ((design @ self.covariance) * design).sum(axis=1)
        correction: Floats = (0.5 - chance) * chance * (1 - chance) * variance
        return correction


def rare_event_logit(variables: Floats, low: Booleans, _seed: int) -> Predict:
    return Logit.fit(variables, low).unbiased(variables).corrected_probability


def trimmed_logit(variables: Floats, low: Booleans, _seed: int) -> Predict:
    """Model 3: no correction, but without the net demands at which no price was ever low."""
    ceiling = variables[low, 0].max()
    kept = variables[:, 0] <= ceiling
    fit = Logit.fit(variables, low) if low[kept].all() else Logit.fit(variables[kept], low[kept])
    return lambda rows: np.where(rows[:, 0] <= ceiling, fit.probability(rows), 0.0)


def _design(variables: Floats) -> Floats:
    return np.column_stack([np.ones(len(variables)), variables])
