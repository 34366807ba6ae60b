import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.neighbors import KernelDensity

from models.forecast import LEVELS
from models.kernel_density import Tally

quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)
samples = st.lists(st.integers(-500, 500) | st.integers(-50_000, 400_000), min_size=1).map(np.array)


@quick
@given(samples)
def test_the_mean_and_percentiles_match_numpy(cents):
    tally = Tally.of(cents)
    assert tally.mean == pytest.approx(cents.mean() / 100, abs=1e-9)
    # Where a level falls exactly between two values, either one is a quantile.
    below, above = (
        np.quantile(cents / 100, LEVELS + nudge, method="inverted_cdf") for nudge in (-1e-9, 1e-9)
    )
    found = tally.quantiles(LEVELS)
    assert ((found == below) | (found == above)).all()


@pytest.mark.parametrize("scale", [30, 1_500])
def test_the_density_matches_scikit_learn_at_the_normal_reference_bandwidth(scale):
    cents = np.random.default_rng(0).gamma(5, scale, (50, 80)).astype(int) - 2_000
    prices = cents.reshape(-1, 1) / 100
    grid, density = Tally.of(cents).density(250)
    bandwidth = prices.min() - grid[0]
    spread = min(prices.std(), stats.iqr(prices, scale="normal"))
    assert bandwidth == pytest.approx((40 * np.sqrt(np.pi) / 250) ** 0.2 * spread, rel=0.01)
    reference = KernelDensity(kernel="epanechnikov", bandwidth=bandwidth).fit(prices)
    expected = np.exp(reference.score_samples(grid[:, None]))
    assert density == pytest.approx(expected, abs=0.002 * expected.max())


@quick
@given(samples, st.integers(8, 10_000))
def test_a_density_is_never_negative_and_holds_all_the_probability(cents, independent):
    grid, density = Tally.of(cents).density(independent)
    assert density.min() >= 0
    assert np.trapezoid(density, grid) == pytest.approx(1, abs=0.035)


def test_a_point_mass_at_zero_with_a_far_spike_keeps_its_share():
    tally = Tally.of(np.repeat([0, 400_000], [990, 10]))
    grid, density = tally.density(250)
    assert not tally.quantiles(LEVELS[:-1]).any()
    assert density[grid < 2_000].sum() / density.sum() == pytest.approx(0.99, abs=1e-3)
