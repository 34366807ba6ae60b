"""The three-stage model: a GAMLSS density whose covariates are the recalibrated quantiles."""

from collections.abc import Sequence

import numpy as np

from models.densities.family import Family, Name
from models.densities.gamlss import fit_gamlss
from models.forecast import LEVELS
from models.hybrid.outlook import Example, Outlook, Sample
from models.hybrid.zero_prices import NEAR_ZERO_EUR_MWH
from models.settings import DensitySettings
from solvers.arrays import Floats


def latent_quantiles(
    family: Family, examples: Sequence[Example], outlook: Outlook, settings: DensitySettings
) -> Floats:
    sample = Sample.of(examples)
    shift = 1.0
    parts = [_designs(example.outlook) for example in examples]
    designs = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    fit = fit_gamlss(
        family,
        sample.response + shift,
        designs,
        weights=sample.weights,
        censor_at=NEAR_ZERO_EUR_MWH / sample.unit + shift,
    )
    return outlook.unit * (family.quantile_table(LEVELS, fit.predict(_designs(outlook))) - shift)


def _designs(outlook: Outlook) -> dict[Name, Floats]:
    p05, p30, p50, p70, p95 = (
        outlook.price.percentile(n) / outlook.unit for n in (5, 30, 50, 70, 95)
    )
    one = np.ones_like(p50)
    return {
        "mu": np.column_stack([one, p50]),
        "sigma": np.column_stack([one, np.log(p95 - p05 + 0.05)]),
    }
