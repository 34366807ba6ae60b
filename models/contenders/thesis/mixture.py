"""A mixture of three censored Gaussians whose means and variances follow the drivers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from models.contenders.contender import Evidence
from models.contenders.thesis.hours import Hours
from models.contenders.thesis.levels import DENSITY_LEVELS, as_forecast
from models.contenders.thesis.stages import three_stage_inputs
from models.errors import FitError
from models.forecast import Forecast
from solvers.arrays import Floats

_MEAN_VARIABLES = ("net_demand_mean", "price_p50")
_SPREAD_VARIABLES = ("wind_mean", "price_p30")
_STARTING_LEVELS = (1 / 6, 1 / 2, 5 / 6)
_FITTING_HOURS = 1800
_TOLERANCE = 1e-5  # on the mean log-likelihood
_MAX_ITERATIONS = 2000
_BISECTIONS = 30
# Of the overall spread. A component that shrinks onto tied prices has unbounded likelihood.
_LEAST_SPREAD = 0.02


@dataclass(frozen=True, eq=False)
class Mixture:
    """A row for each component: its probability, and coefficients of its mean and log spread."""

    weights: Floats
    location: Floats
    log_spread: Floats
    training: Hours

    def moments(self, hours: Hours) -> tuple[Floats, Floats]:
        """Means and standard deviations, as components × hours."""
        mean_design, spread_design = _designs(hours, self.training)
        return self.location @ mean_design.T, np.exp(self.log_spread @ spread_design.T)

    def quantiles(self, hours: Hours, levels: Floats) -> Floats:
        """By bisection between the least and the greatest of the components' own quantiles."""
        means, spreads = (values[:, :, None] for values in self.moments(hours))
        own = means + spreads * scipy.special.ndtri(levels)
        low, high = own.min(axis=0), own.max(axis=0)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            short = (
                np.tensordot(self.weights, scipy.special.ndtr((middle - means) / spreads), 1)
                < levels
            )
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        quantiles: Floats = (low + high) / 2
        return quantiles


class _Expectation(NamedTuple):
    """Each hour's share in each component, and the moments of its uncensored price there."""

    shares: Floats
    mean: Floats
    variance: Floats
    log_likelihood: float


def mixture(evidence: Evidence) -> Forecast:
    past, coming = evidence.shared(three_stage_inputs)
    fitted = fit_mixture(past.thinned(_FITTING_HOURS))
    return as_forecast(evidence, fitted.quantiles(coming, DENSITY_LEVELS), DENSITY_LEVELS)


def fit_mixture(hours: Hours) -> Mixture:
    """By EM, from three parallel copies of the least-squares plane."""
    mean_design, spread_design = _designs(hours, hours)
    response = np.maximum(hours.response, hours.floor)
    plane = np.linalg.lstsq(mean_design, response)[0]
    residuals = response - mean_design @ plane
    spread = float(residuals.std())
    if spread < 1e-6:
        raise FitError("The mixture fit failed: the price does not vary about its mean.")
    count = len(_STARTING_LEVELS)
    weights, location = np.full(count, 1 / count), np.tile(plane, (count, 1))
    location[:, 0] += np.quantile(residuals, _STARTING_LEVELS)
    log_spread = np.zeros((count, spread_design.shape[1]))
    log_spread[:, 0] = np.log(spread / 2)

    previous = -np.inf
    for _ in range(_MAX_ITERATIONS):
        spreads = np.exp(log_spread @ spread_design.T)
        expected = _expect(hours, weights, location @ mean_design.T, spreads)
        if abs(expected.log_likelihood - previous) < _TOLERANCE:
            return Mixture(weights, location, log_spread, hours)
        previous, weights = expected.log_likelihood, expected.shares.mean(axis=1)
        precision = expected.shares / spreads**2
        location = _solve(mean_design, precision, precision * expected.mean)
        misses = (expected.mean - location @ mean_design.T) ** 2 + expected.variance
        curvature = precision * (misses + (_LEAST_SPREAD * spread) ** 2)
        # One Newton step, which may change no hour's spread by more than a factor of e.
        step = _solve(spread_design, 2 * curvature, curvature - expected.shares)
        reach = np.abs(step @ spread_design.T).max(axis=1, keepdims=True)
        log_spread = log_spread + step / np.maximum(reach, 1)
    raise FitError(f"The mixture fit failed: EM had not settled after {_MAX_ITERATIONS} steps.")


def _designs(hours: Hours, training: Hours) -> tuple[Floats, Floats]:
    """Those of the mean and of the log spread."""
    return (
        hours.design(training.varying(_MEAN_VARIABLES)),
        hours.design_within(training.varying(_SPREAD_VARIABLES), training),
    )


def _expect(hours: Hours, weights: Floats, means: Floats, spreads: Floats) -> _Expectation:
    low = hours.response <= hours.floor
    response = np.maximum(hours.response, hours.floor)
    scores = (response - means) / spreads
    log_kernel = -(scores**2 + np.log(2 * np.pi)) / 2
    log_density = log_kernel - np.log(spreads)
    log_density[:, low] = scipy.special.log_ndtr(scores[:, low])

    mills = np.exp(log_kernel[:, low] - log_density[:, low])
    mean, variance = np.tile(response, (len(weights), 1)), np.zeros_like(means)
    mean[:, low] = means[:, low] - spreads[:, low] * mills
    variance[:, low] = spreads[:, low] ** 2 * (1 - mills * (scores[:, low] + mills)).clip(0, 1)

    peak = log_density.max(axis=0)
    joint = weights[:, None] * np.exp(log_density - peak)
    total = joint.sum(axis=0)
    return _Expectation(joint / total, mean, variance, float(np.mean(np.log(total) + peak)))


def _solve(design: Floats, weights: Floats, pull: Floats) -> Floats:
    """Solves Xᵀ diag(weights) X β = Xᵀ pull for each component."""
    normal = (design.T * weights[:, None, :]) @ design
    inverse = np.linalg.pinv(normal, rcond=1e-12, hermitian=True)
    solution: Floats = (inverse @ (pull @ design)[:, :, None])[:, :, 0]
    return solution
