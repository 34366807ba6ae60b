"""GAMLSS: maximum likelihood with each of a family's four parameters linear in covariates."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from models.densities.descent import descend
from models.densities.family import NAMES, Family, Name, Parameters, Start
from models.densities.likelihood import Likelihood, Term
from models.densities.links import Link
from models.errors import FitError
from solvers.arrays import Floats, checked_array
from solvers.quantile_regression import fit_quantile

# A cusp puts a local optimum at every observation. The search rounds it off over this many
# standardised units, which leaves a smooth likelihood with nearly the same maximum.
_ROUNDING = 0.02
_POLISH_ROUNDING = 0.003
_POLISH_ITERATIONS = 25
_TOLERANCE = 1e-8  # on the mean log-likelihood


@dataclass(frozen=True, eq=False)
class GamlssFit:
    """A fitted model. `deviance` is −2 Σ weight × log-likelihood, without the penalty."""

    family: Family
    links: Mapping[Name, Link]
    coefficients: Mapping[Name, Floats]
    deviance: float
    iterations: int

    def predict(
        self, designs: Mapping[Name, Floats], offsets: Mapping[Name, ArrayLike] | None = None
    ) -> Parameters:
        """Each row's parameters, from designs and offsets laid out as they were for the fit.

        However far the covariates stray, the parameters stay within the ranges of `links`.
        """
        if not designs:
            raise ValueError("Give at least one design, to say how many rows are wanted.")
        rows = len(next(iter(designs.values())))
        matrices = _checked_designs(designs, rows)
        shifts = _per_parameter("offset", offsets, dict.fromkeys(NAMES, rows))
        values = []
        for name in NAMES:
            matrix, coefficients = matrices[name], self.coefficients[name]
            if matrix.shape[1] != len(coefficients):
                raise ValueError(f"The design of {name} needs {len(coefficients)} columns.")
            values.append(self.links[name].invert(shifts[name] + matrix @ coefficients).value)
        return Parameters(*values)


def fit_gamlss(
    family: Family,
    response: Floats,
    designs: Mapping[Name, Floats],
    *,
    offsets: Mapping[Name, ArrayLike] | None = None,
    weights: ArrayLike | None = None,
    penalties: Mapping[Name, ArrayLike] | None = None,
    censor_at: ArrayLike | None = None,
    max_iterations: int = 1000,
) -> GamlssFit:
    """Maximise the weighted mean log-likelihood less ½ Σ penalty × coefficient².

    Args:
        family: The distribution of the response.
        response: One value per row.
        designs: Rows × columns for each parameter, intercept included. A parameter left out gets
            an intercept alone; one with no columns is fixed at its offset.
        offsets: Added to a parameter's predictor, on the link scale.
        weights: Non-negative, one per row.
        penalties: Non-negative, one per column of a parameter's design or one for all of them.
        censor_at: A row at or below its point counts only as being so. Use −inf for no censoring.
        max_iterations: The most steps to take from each of the family's starting values.

    Raises:
        ValueError: The inputs are malformed.
        FitError: The data do not suit the family, or the search did not converge.
    """
    rows = len(response)
    response = checked_array("response", response, (rows,))
    weights = checked_array("weights", 1 if weights is None else weights, (rows,))
    points = np.broadcast_to(np.asarray(-np.inf if censor_at is None else censor_at, float), rows)
    matrices = _checked_designs(designs, rows)
    shifts = _per_parameter("offset", offsets, dict.fromkeys(NAMES, rows))
    ridges = _per_parameter("penalty", penalties, {name: matrices[name].shape[1] for name in NAMES})
    if any((values < 0).any() for values in (weights, *ridges.values())):
        raise ValueError("Weights and penalties must not be negative.")
    if not (points < np.inf).all():
        raise ValueError("censor_at must be finite or −inf.")

    censored, used = response <= points, weights > 0
    order = np.r_[np.flatnonzero(used & censored), np.flatnonzero(used & ~censored)]
    sample = _Sample(
        response=np.maximum(response, points)[order],
        censored_rows=int((used & censored).sum()),
        weights=weights[order] / weights[order].sum(),
        designs={name: matrices[name][order] for name in NAMES},
        offsets={name: shifts[name][order] for name in NAMES},
    )
    try:
        likelihood, starts = _set_up(family, sample, ridges)
        # Trial steps may overflow. The search sees that in the result and steps back.
        with np.errstate(all="ignore"):
            optimum, iterations = _search(likelihood, starts, max_iterations)
    except FitError as reason:
        raise FitError(f"The {family.name} fit failed: {reason}.") from None

    coefficients = {
        name: likelihood.terms[name].basis @ coordinates
        for name, coordinates in likelihood.split(optimum).items()
    }
    for values in coefficients.values():
        values.flags.writeable = False
    deviance = -2 * float(weights.sum()) * likelihood.mean_log_likelihood(optimum)
    return GamlssFit(family, likelihood.links, coefficients, deviance, iterations)


@dataclass(frozen=True)
class _Sample:
    """The rows that carry weight, ordered and scaled as the likelihood wants them."""

    response: Floats
    censored_rows: int
    weights: Floats
    designs: Mapping[Name, Floats]
    offsets: Mapping[Name, Floats]

    def median(self, values: Floats) -> float:
        return float(np.quantile(values, 0.5, weights=self.weights, method="inverted_cdf"))


def _set_up(
    family: Family, sample: _Sample, penalties: Mapping[Name, Floats]
) -> tuple[Likelihood, list[Floats]]:
    """The likelihood, and starts at the median regression with a constant scale and shape."""
    response, weights = sample.response, sample.weights
    free = sum(int((penalty == 0).sum()) for penalty in penalties.values())
    if (observed := len(response) - sample.censored_rows) <= free:
        raise FitError(f"{observed} uncensored rows are too few for {free} free coefficients")
    if response.min() <= family.support_start:
        raise FitError(
            f"responses must exceed {family.support_start:g}, so shift them or censor them higher"
        )

    location = sample.offsets["mu"].copy()
    if sample.designs["mu"].size:
        median = fit_quantile(sample.designs["mu"], response - location, 0.5, weights)
        location += sample.designs["mu"] @ median
    residuals = (response - location)[sample.censored_rows :]
    residuals = np.clip(residuals, *np.quantile(residuals, [0.01, 0.99]))
    spread = float(np.abs(residuals).mean())
    if spread <= 1e-7 * np.median(np.abs(response)) or np.ptp(response) == 0:
        raise FitError("the response does not vary about its location")

    centre = sample.median(response)
    starts = family.starting_values(centre, spread, float(residuals.mean()) / spread)
    links = family.links(starts[0])
    terms = {
        name: Term.orthonormalise(
            sample.designs[name],
            sample.offsets[name],
            penalties[name],
            weights,
            unit=spread if name == "mu" else 1,
        )
        for name in NAMES
    }

    def position(start: Start) -> Floats:
        predictors = {
            name: np.full_like(response, links[name].predictor(start[name])) for name in NAMES
        }
        predictors["mu"] += location - centre
        return np.concatenate([terms[name].closest_to(predictors[name], weights) for name in NAMES])

    likelihood = Likelihood(family, response, sample.censored_rows, weights, terms, links)
    return likelihood, [position(start) for start in starts]


def _search(
    likelihood: Likelihood, starts: list[Floats], max_iterations: int
) -> tuple[Floats, int]:
    """The best optimum that any start leads to, and the number of steps it took."""
    rounded = partial(likelihood.objective, rounding=_ROUNDING)
    optima, failures = [], []
    for start in starts:
        try:
            optima.append(descend(rounded, start, _TOLERANCE, max_iterations))
        except FitError as failure:
            failures.append(failure)
    if not optima:
        raise failures[0]
    best, iterations = min(optima, key=lambda optimum: optimum[0].value)
    # Sharpening the peak removes most of the rounding's bias. Where that leaves the likelihood
    # too rough to settle, the smooth optimum stands.
    with suppress(FitError):
        sharp = partial(likelihood.objective, rounding=_POLISH_ROUNDING)
        best, further = descend(sharp, best.position, _TOLERANCE, _POLISH_ITERATIONS)
        iterations += further
    return best.position, iterations


def _checked_designs(designs: Mapping[Name, Floats], rows: int) -> dict[Name, Floats]:
    _check_names(designs)
    matrices = {name: np.asarray(designs.get(name, np.ones((rows, 1))), float) for name in NAMES}
    for name, matrix in matrices.items():
        if matrix.ndim != 2 or len(matrix) != rows or not np.isfinite(matrix).all():
            raise ValueError(f"The design of {name} must be a finite matrix of {rows} rows.")
    return matrices


def _per_parameter(
    what: str, given: Mapping[Name, ArrayLike] | None, lengths: Mapping[Name, int]
) -> dict[Name, Floats]:
    given = given or {}
    _check_names(given)
    return {
        name: checked_array(f"The {what} of {name}", given.get(name, 0), (lengths[name],))
        for name in NAMES
    }


def _check_names(given: Mapping[Name, object]) -> None:
    if unknown := set(given) - set(NAMES):
        raise ValueError(f"Unknown parameters {sorted(unknown)}; choose from {', '.join(NAMES)}.")
