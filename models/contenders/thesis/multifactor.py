"""GAMLSS densities whose parameters follow the drivers, chosen by cross-validated deviance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.contenders.contender import Evidence
from models.contenders.thesis.hours import Hours
from models.contenders.thesis.levels import DENSITY_LEVELS, as_forecast
from models.contenders.thesis.stages import Inputs
from models.densities.family import Family, Name, Parameters
from models.densities.gamlss import GamlssFit, fit_gamlss
from models.errors import FitError
from models.forecast import Forecast
from solvers.arrays import Floats

Specification = Mapping[Name, Sequence[str]]

# Nested, with the variables that Tables 4.1 and 4.2 find significant.
_LOCATION: Specification = {"mu": ("price_p50", "net_demand_mean", "exports_mean")}
_SCALE: Specification = {**_LOCATION, "sigma": ("price_p01", "price_mean", "wind_mean")}
_SHAPE: Specification = {**_SCALE, "nu": ("price_p01", "price_p30"), "tau": ("price_p99",)}
SPECIFICATIONS = (_LOCATION, _SCALE, _SHAPE)

_FOLDS = 2
_VALIDATION_HOURS = 600
_FITTING_HOURS = 1000
# Keeps BCPE's responses clear of the edge of its support. The other families only move with it.
_SHIFT = 1.0


@dataclass(frozen=True, eq=False)
class Multifactor:
    """A specification fitted to some hours."""

    specification: Specification
    training: Hours
    gamlss: GamlssFit

    @classmethod
    def fit(cls, family: Family, specification: Specification, hours: Hours) -> Self:
        usable = {name: hours.varying(variables) for name, variables in specification.items()}
        designs = {name: hours.design(variables) for name, variables in usable.items()}
        fit = fit_gamlss(family, hours.response + _SHIFT, designs, censor_at=hours.floor + _SHIFT)
        return cls(usable, hours, fit)

    def quantiles(self, hours: Hours, levels: Floats) -> Floats:
        return self.gamlss.family.quantile_table(levels, self._parameters(hours)) - _SHIFT

    def deviance(self, hours: Hours) -> float:
        """−2 × the log-likelihood, in which a price near zero counts only as being so."""
        family, parameters = self.gamlss.family, self._parameters(hours)
        low = hours.response <= hours.floor
        exact = family.log_pdf(hours.response[~low] + _SHIFT, parameters.rows(~low))
        censored = family.log_cdf(hours.floor[low] + _SHIFT, parameters.rows(low))
        return -2 * float(exact.sum() + censored.sum())

    def _parameters(self, hours: Hours) -> Parameters:
        designs = {
            name: hours.design(own) if name == "mu" else hours.design_within(own, self.training)
            for name, own in self.specification.items()
        }
        return self.gamlss.predict(designs)


@dataclass(frozen=True)
class DensityModel:
    """A family on the inputs of two or three stages. Equal models share one fit."""

    family: Family
    inputs: Callable[[Evidence], Inputs]

    def __call__(self, evidence: Evidence) -> Multifactor:
        past = evidence.shared(self.inputs).past
        specification = select_specification(self.family, past.thinned(_VALIDATION_HOURS))
        return Multifactor.fit(self.family, specification, past.thinned(_FITTING_HOURS))

    def forecast(self, evidence: Evidence) -> Forecast:
        coming = evidence.shared(self.inputs).coming
        latent = evidence.shared(self).quantiles(coming, DENSITY_LEVELS)
        return as_forecast(evidence, latent, DENSITY_LEVELS)


def select_specification(family: Family, hours: Hours) -> Specification:
    """Grows the specification for as long as its validated deviance falls."""
    best, *richer = SPECIFICATIONS
    least = validated_deviance(family, best, hours)
    for specification in richer:
        try:
            deviance = validated_deviance(family, specification, hours)
        except FitError:
            break  # What cannot be fitted on a fold has not shown itself better.
        if deviance >= least:
            break
        best, least = specification, deviance
    return best


def validated_deviance(family: Family, specification: Specification, hours: Hours) -> float:
    """Whole months are dealt to the folds in turn, because a month's hours share its error."""
    months, position = np.unique(hours.month, return_inverse=True)
    if len(months) < 2:
        raise FitError("Cross-validation needs prices from at least two training months.")
    folds = position % _FOLDS
    return sum(
        Multifactor.fit(family, specification, hours.where(~held_out)).deviance(
            hours.where(held_out)
        )
        for held_out in (folds == fold for fold in np.unique(folds))
    )
