import numpy as np
import pytest
from scipy.special import ndtri

from models.densities.registry import FAMILIES
from models.forecast import LEVELS
from models.hybrid.outlook import Example
from models.hybrid.parametric import latent_quantiles
from models.settings import DensitySettings
from tests.models.hybrid.months import TARGET, examples_of, outlook_of

families = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
INNER = slice(4, -4)


@families
def test_strong_shrinkage_gives_back_the_recalibrated_quantiles(family):
    outlook, examples = outlook_of(TARGET), examples_of(3, true_spread=0.3, bias=0.2)
    quantiles = latent_quantiles(family, examples, outlook, DensitySettings(shrinkage=100))
    np.testing.assert_allclose(quantiles[:, INNER], outlook.price.quantiles[:, INNER], atol=1.5)


@families
def test_it_recovers_a_distribution_from_prices_that_stop_at_zero(family):
    outlook = outlook_of(TARGET, level=0.1)
    examples = [
        Example(example.outlook, example.actual.clip(min=0))
        for example in examples_of(24, level=0.1, true_spread=0.25, bias=0.1)
    ]
    quantiles = latent_quantiles(family, examples, outlook, DensitySettings(shrinkage=1e-5))
    truth = outlook.price.mean[:, None] + 100 * (0.1 + 0.25 * ndtri(LEVELS))
    error = np.abs(quantiles.clip(min=0) - truth.clip(min=0))
    assert error[:, INNER].mean() < 1
