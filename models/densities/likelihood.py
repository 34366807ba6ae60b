"""The penalised, censored likelihood of a GAMLSS as a function of its coefficients."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from models.densities.descent import Point
from models.densities.family import NAMES, Family, Name, Parameters, Score
from models.densities.links import Link, Linked
from solvers.arrays import Floats

# Beyond its range a parameter stops responding. This slight cost leads its predictor back.
_OVERSHOOT_COST = 1e-7
_CURVATURE_FLOOR = 1e-6
_USUAL_SCORE = 4
_RANK_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Term:
    """One parameter's linear predictor, in coordinates that make its regressors orthonormal.

    Those coordinates free the search from the covariates' units and from collinearity.
    """

    regressors: Floats  # coordinates × rows
    offset: Floats
    basis: Floats  # the design's coefficients are basis @ coordinates
    ridge: Floats  # the Hessian of the penalty
    unit: float  # how far a step of one in a coordinate moves the predictor

    @classmethod
    def orthonormalise(
        cls, design: Floats, offset: Floats, penalty: Floats, weights: Floats, unit: float
    ) -> "Term":
        stacked = np.vstack([design * np.sqrt(weights)[:, None], np.diag(unit * np.sqrt(penalty))])
        sizes = np.linalg.norm(stacked, axis=0)
        sizes[sizes == 0] = 1
        _, spreads, directions = np.linalg.svd(np.linalg.qr(stacked / sizes, mode="r"))
        kept = spreads > _RANK_TOLERANCE
        basis = unit * directions[kept].T / spreads[kept] / sizes[:, None]
        return cls(basis.T @ design.T, offset, basis, (basis.T * penalty) @ basis, unit)

    def closest_to(self, predictor: Floats, weights: Floats) -> Floats:
        """The coordinates of the ridge regression on `predictor`."""
        return self.regressors @ (weights * (predictor - self.offset)) / self.unit**2


@dataclass(frozen=True)
class Likelihood:
    """The censored rows come first, and hold their censoring point as the response."""

    family: Family
    response: Floats
    censored_rows: int
    weights: Floats  # add up to one
    terms: Mapping[Name, Term]
    links: Mapping[Name, Link]

    def split(self, position: Floats) -> dict[Name, Floats]:
        ends = np.cumsum([len(self.terms[name].regressors) for name in NAMES])
        return dict(zip(NAMES, np.split(position, ends[:-1]), strict=True))

    def mean_log_likelihood(self, position: Floats) -> float:
        """The exact value, with no penalty or rounding."""
        return float(self.weights @ self._score(self._link(position), 0).log_likelihood)

    def objective(self, position: Floats, rounding: float) -> Point:
        """The penalties less the mean log-likelihood."""
        linked = self._link(position)
        score = self._score(linked, rounding)
        value = -self.weights @ score.log_likelihood
        row_slopes, gradients = {}, []
        for name, coordinates in self.split(position).items():
            term, link = self.terms[name], linked[name]
            shrinkage, restraint = term.ridge @ coordinates, _OVERSHOOT_COST * link.overshoot
            value += (coordinates @ shrinkage + self.weights @ (restraint * link.overshoot)) / 2
            row_slopes[name] = restraint * link.overshoot_slope - score.slopes[name] * link.slope
            gradients.append(shrinkage + term.regressors @ (self.weights * row_slopes[name]))
        return Point(
            position, float(value), np.concatenate(gradients), lambda: self._curvature(row_slopes)
        )

    def _curvature(self, row_slopes: Mapping[Name, Floats]) -> Floats:
        """The outer product of the rows' scores, which estimates the Fisher information."""
        scores = np.vstack([self.terms[name].regressors * row_slopes[name] for name in NAMES])
        # An outlier's true curvature grows like its score, not like the square. Left as it is,
        # one such row would shrink every step to nothing.
        usual = _USUAL_SCORE * np.sqrt(len(scores))
        sizes = np.sqrt(np.einsum("cr,cr->r", scores, scores))
        scores *= np.sqrt(self.weights * usual / np.maximum(sizes, usual))
        ridges = scipy.linalg.block_diag(*(self.terms[name].ridge for name in NAMES))
        curvature: Floats = scores @ scores.T + ridges + _CURVATURE_FLOOR * np.eye(len(scores))
        return curvature

    def _link(self, position: Floats) -> dict[Name, Linked]:
        return {
            name: self.links[name].invert(
                self.terms[name].offset + coordinates @ self.terms[name].regressors
            )
            for name, coordinates in self.split(position).items()
        }

    def _score(self, linked: Mapping[Name, Linked], rounding: float) -> Score:
        parameters = Parameters(*(linked[name].value for name in NAMES))
        hidden, seen = slice(self.censored_rows), slice(self.censored_rows, None)
        observed = self.family.score(self.response[seen], parameters.rows(seen), rounding)
        if not self.censored_rows:
            return observed
        censored = self.family.censored_score(self.response[hidden], parameters.rows(hidden))
        return Score(
            np.concatenate([censored.log_likelihood, observed.log_likelihood]),
            {
                name: np.concatenate([censored.slopes[name], observed.slopes[name]])
                for name in NAMES
            },
        )
