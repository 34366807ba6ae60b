import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import brentq
from scipy.stats import expon, norm

from models.forecast import LEVELS
from models.percentiles import at_levels, chance_at_most, mixture, of_values
from models.sampling import midpoints

ROWS = arrays(float, (2, 99), elements=st.floats(-500, 4000)).map(np.sort)


def test_the_upper_tail_of_an_exponential_is_exact():
    levels = np.array([0.995, 0.9999])
    found = at_levels(expon.ppf(LEVELS, 40, 20)[None], levels)
    np.testing.assert_allclose(found[0], expon.ppf(levels, 40, 20))


@pytest.mark.parametrize(
    ("first", "lowest"), [(20, 20 - 10 * np.log(10) / np.log(5)), (2, 0), (-3, -6)]
)
def test_the_lower_tail_stops_at_zero_unless_it_has_passed_it(first, lowest):
    quantiles = np.append([first] * 4, np.linspace(30, 90, 95))
    assert at_levels(quantiles[None], np.array([0.001]))[0, 0] == pytest.approx(lowest)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(ROWS)
def test_prices_rise_with_the_level_and_pass_through_the_percentiles(quantiles):
    np.testing.assert_allclose(at_levels(quantiles, LEVELS), quantiles, atol=1e-6)
    assert np.diff(at_levels(quantiles, midpoints(500))).min() > -1e-9


def test_the_chance_of_a_price_counts_a_mass_whole():
    quantiles = np.vstack([100 * LEVELS, (100 * LEVELS - 30).clip(min=0), 6 + LEVELS, LEVELS])
    np.testing.assert_allclose(chance_at_most(quantiles, 5.5), [0.055, 0.355, 0, 1])


def test_the_percentiles_of_values_are_hazens():
    values = np.random.default_rng(0).normal(size=(3, 40))
    np.testing.assert_allclose(of_values(values), np.quantile(values, LEVELS, 1, method="hazen").T)


def test_a_mixture_of_normals_matches_its_distribution_function():
    members = [norm(60, 10), norm(90, 15)]
    mixed = mixture([member.ppf(LEVELS)[None] for member in members], [3, 1])[0]
    exact = [
        brentq(lambda x, u=level: 0.75 * members[0].cdf(x) + 0.25 * members[1].cdf(x) - u, 0, 200)
        for level in LEVELS
    ]
    np.testing.assert_allclose(mixed, exact, atol=0.4)


def test_mixing_keeps_a_mass_at_zero_that_averaging_would_lose():
    often, never = np.where(LEVELS <= 0.4, 0.0, 80)[None], np.full((1, 99), 80.0)
    assert (mixture([often, never]) == 0).sum() == pytest.approx(20, abs=1)
