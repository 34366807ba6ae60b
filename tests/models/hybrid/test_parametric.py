from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

from models.densities.registry import FAMILIES
from models.forecast import LEVELS, Forecast
from models.hybrid.outlook import Example
from models.hybrid.parametric import DensityProblem
from models.settings import DensitySettings
from tests.models.hybrid.months import TARGET, examples_of, outlook_of

families = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
INNER = slice(4, -4)


@families
def test_strong_shrinkage_gives_back_the_recalibrated_quantiles(family):
    outlook, examples = outlook_of(TARGET), examples_of(3, true_spread=0.3, bias=0.2)
    quantiles = DensityProblem.of(examples, outlook, DensitySettings(shrinkage=100)).quantiles(
        family
    )
    np.testing.assert_allclose(quantiles[:, INNER], outlook.price.quantiles[:, INNER], atol=1.5)


@families
def test_it_recovers_a_mass_at_zero_and_the_distribution_above_it(family):
    def with_mass(centre, mass, spread):
        above = ndtri(((LEVELS - mass) / (1 - mass)).clip(min=1e-3))
        return np.where(mass + 1e-9 < LEVELS, centre[:, None] + spread * above, 0)

    def forecast(outlook):
        quantiles = with_mass(outlook.price.mean, 0.1, 15)
        return replace(outlook, price=Forecast.of_quantiles(quantiles))

    outlook = outlook_of(TARGET)
    examples = [
        Example(
            forecast(each.outlook), each.actual * (np.arange(len(each.actual)) * 0.618 % 1 > 0.3)
        )
        for each in examples_of(24, true_spread=0.25, bias=0.1)
    ]
    problem = DensityProblem.of(examples, forecast(outlook), DensitySettings(shrinkage=1e-5))
    quantiles, truth = problem.quantiles(family), with_mass(outlook.price.mean + 10, 0.3, 25)
    assert (quantiles[:, :28] == 0).all()
    assert np.abs(quantiles - truth)[:, 33:-4].mean() < 1.5
