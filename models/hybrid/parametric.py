"""The three-stage model: a GAMLSS density whose covariates are the recalibrated quantiles.

Left to itself the fit would learn the training months' luck all over again. So it also sees rows
drawn from the month's own recalibrated distribution, which shrink it towards that.
"""

from collections.abc import Sequence

import numpy as np

from models.densities.family import NAMES, Family, Name
from models.densities.gamlss import fit_gamlss
from models.forecast import LEVELS, bracket
from models.hybrid.outlook import FITTED_HOURS, Example, Outlook, Sample
from models.hybrid.zero_prices import NEAR_ZERO_EUR_MWH
from models.settings import DensitySettings
from solvers.arrays import Floats, Integers

_PRIOR_MONTHS = 120.0
_PRIOR_ROWS_AN_HOUR = 5
# BCPE needs positive values, and the other families do not mind. In reference costs.
_SHIFT = 1.0
_LEAST_WIDTH = 0.01
_RIDGE = 1e-4
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def latent_quantiles(
    family: Family, examples: Sequence[Example], outlook: Outlook, settings: DensitySettings
) -> Floats:
    """All 99 percentiles in EUR/MWh, before the mass near zero is settled.

    The outlooks' prices are the recalibrated percentiles, also before that.
    """
    sample, target = Sample.of(examples), _designs(outlook)
    past = [_designs(example.outlook) for example in examples]
    hours, prior_prices = _prior_rows(outlook)

    def joined(observed: Floats, prior: Floats) -> Floats:
        return np.concatenate([observed[FITTED_HOURS], prior])

    prior_weight = settings.shrinkage * _PRIOR_MONTHS / sample.months
    prior_weight *= sample.weights[FITTED_HOURS].sum() / len(hours)
    unit = joined(sample.unit, np.full(len(hours), outlook.unit))
    fit = fit_gamlss(
        family,
        joined(sample.response, prior_prices / outlook.unit) + _SHIFT,
        {n: joined(np.concatenate([d[n] for d in past]), target[n][hours]) for n in NAMES},
        weights=joined(sample.weights, np.full(len(hours), prior_weight)),
        penalties={name: _RIDGE * (np.arange(target[name].shape[1]) > 0) for name in NAMES},
        censor_at=NEAR_ZERO_EUR_MWH / unit + _SHIFT,
    )
    return outlook.unit * (family.quantile_table(LEVELS, fit.predict(target)) - _SHIFT)


def _designs(outlook: Outlook) -> dict[Name, Floats]:
    """For each parameter, the measures by percentile of what it stands for."""
    p01, p05, p15, p50, p85, p95, p99 = (
        outlook.price.percentile(number) / outlook.unit for number in (1, 5, 15, 50, 85, 95, 99)
    )
    inner, outer, whole = (width + _LEAST_WIDTH for width in (p85 - p15, p95 - p05, p99 - p01))
    tails = np.log(whole / inner)
    columns: dict[Name, list[Floats]] = {
        "mu": [p50, p85 - p50, p50 - p15, p95 - p85, p15 - p05],
        "sigma": [np.log(inner), np.log(outer / inner), np.log(np.maximum(p50, 0) + _SHIFT)],
        "nu": [(p85 + p15 - 2 * p50) / inner, (p95 + p05 - 2 * p50) / outer],
        "tau": [tails],
    }
    return {name: np.column_stack([np.ones_like(p50), *own]) for name, own in columns.items()}


def _prior_rows(outlook: Outlook) -> tuple[Integers, Floats]:
    """Hours, and their prices at levels that the golden ratio spreads evenly without a seed."""
    quantiles = outlook.price.quantiles
    rows = np.arange(len(quantiles) * _PRIOR_ROWS_AN_HOUR)
    hours = rows // _PRIOR_ROWS_AN_HOUR
    below, offset, width = bracket(LEVELS, (0.5 + rows * _GOLDEN_RATIO) % 1)
    low, high = quantiles[hours, below], quantiles[hours, below + 1]
    return hours, low + (high - low) * offset / width
