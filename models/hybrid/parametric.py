"""The three-stage model: a GAMLSS density whose covariates are the recalibrated quantiles.

It describes the prices above the low ones, which have a model of their own. Left to itself the fit
would learn the training months' luck all over again. So it also sees rows drawn from the month's
own recalibrated distribution, which shrink it towards that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.densities.family import NAMES, Family, Name, Parameters
from models.densities.gamlss import fit_gamlss
from models.forecast import LEVELS, LOW_EUR_MWH
from models.hybrid.low_part import LowPart, joined, modelled_low_part
from models.hybrid.outlook import FITTED_HOURS, Example, Outlook, Sample
from models.percentiles import at_levels
from models.settings import DensitySettings
from solvers.arrays import Floats

_PRIOR_MONTHS = 120.0
_PRIOR_ROWS_AN_HOUR = 5
# BCPE needs positive values, and the other families do not mind. In reference costs.
_SHIFT = 1.0
_LEAST_WIDTH = 0.01
_RIDGE = 1e-4
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_COVARIATE_LEVELS = np.array([0.01, 0.05, 0.15, 0.5, 0.85, 0.95, 0.99])
_LEAST_LEVEL = 1e-4
_CENT = 0.01


@dataclass(frozen=True)
class DensityProblem:
    """What every family is fitted to. The outlooks' prices are the recalibrated percentiles."""

    outlook: Outlook
    low_part: LowPart
    response: Floats
    designs: Mapping[Name, Floats]
    weights: Floats
    target: Mapping[Name, Floats]

    @classmethod
    def of(cls, examples: Sequence[Example], outlook: Outlook, settings: DensitySettings) -> Self:
        sample, target = Sample.of(examples), _designs(outlook)
        past = [_designs(example.outlook) for example in examples]
        prior_prices = _prior_prices(outlook)
        hours = np.arange(len(prior_prices)) // _PRIOR_ROWS_AN_HOUR

        def both(observed: Floats, prior: Floats) -> Floats:
            return np.concatenate([observed[FITTED_HOURS], prior])

        prior_weight = settings.shrinkage * _PRIOR_MONTHS / sample.months
        prior_weight *= sample.weights[FITTED_HOURS].sum() / len(hours)
        above = both(sample.response * sample.unit, prior_prices) > LOW_EUR_MWH
        return cls(
            outlook,
            modelled_low_part(examples, outlook, settings.shrinkage),
            both(sample.response, prior_prices / outlook.unit) + _SHIFT,
            {n: both(np.concatenate([d[n] for d in past]), target[n][hours]) for n in NAMES},
            above * both(sample.weights, np.full(len(hours), prior_weight)),
            target,
        )

    def quantiles(self, family: Family) -> Floats:
        """All 99 percentiles in EUR/MWh."""
        ridges = {name: _RIDGE * (np.arange(self.target[name].shape[1]) > 0) for name in NAMES}
        fit = fit_gamlss(
            family, self.response, self.designs, weights=self.weights, penalties=ridges
        )
        parameters = Parameters(*(values[:, None] for values in fit.predict(self.target)))
        unit, low = self.outlook.unit, self.low_part.low[:, None]
        cut_off = family.cdf(LOW_EUR_MWH / unit + _SHIFT, parameters)
        levels = cut_off + (1 - cut_off) * (LEVELS - low) / np.maximum(1 - low, _LEAST_LEVEL)
        above = family.quantile(levels.clip(_LEAST_LEVEL, 1 - _LEAST_LEVEL), parameters) - _SHIFT
        prices = joined(self.outlook, self.low_part, (unit * above).clip(min=LOW_EUR_MWH + _CENT))
        return prices.clip(*self.outlook.limits)


def _designs(outlook: Outlook) -> dict[Name, Floats]:
    """For each parameter, the measures by percentile of what it stands for."""
    levels = LowPart.of(outlook).levels_above(_COVARIATE_LEVELS)
    prices = at_levels(outlook.price.quantiles, levels).clip(min=LOW_EUR_MWH)
    p01, p05, p15, p50, p85, p95, p99 = prices.T / outlook.unit
    inner, outer, whole = (width + _LEAST_WIDTH for width in (p85 - p15, p95 - p05, p99 - p01))
    tails = np.log(whole / inner)
    columns: dict[Name, list[Floats]] = {
        "mu": [p50, p85 - p50, p50 - p15, p95 - p85, p15 - p05],
        "sigma": [np.log(inner), np.log(outer / inner), np.log(p50 + _SHIFT)],
        "nu": [(p85 + p15 - 2 * p50) / inner, (p95 + p05 - 2 * p50) / outer],
        "tau": [tails],
    }
    return {name: np.column_stack([np.ones_like(p50), *own]) for name, own in columns.items()}


def _prior_prices(outlook: Outlook) -> Floats:
    """A few for each hour, at levels that the golden ratio spreads evenly without a seed."""
    quantiles = outlook.price.quantiles
    rows = np.arange(len(quantiles) * _PRIOR_ROWS_AN_HOUR).reshape(len(quantiles), -1)
    return at_levels(quantiles, (0.5 + rows * _GOLDEN_RATIO) % 1).ravel()
