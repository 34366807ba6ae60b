import numpy as np
import pytest
from scipy.special import gammainccinv

from models.densities.power_tails import gamma_tail_start


@pytest.mark.parametrize("seed", range(3))
def test_the_start_of_a_tail_matches_scipy_from_the_centre_to_far_out(seed):
    generator = np.random.default_rng(seed)
    small = 10 ** generator.uniform(-14, 0, 1_000)
    tails = np.concatenate([generator.uniform(size=2_000), small**10, small, 1 - small / 2, [1]])
    shapes = generator.uniform(0.05, 3, len(tails))
    expected = gammainccinv(shapes, tails)
    np.testing.assert_allclose(gamma_tail_start(shapes, tails), expected, rtol=1e-7, atol=1e-280)
