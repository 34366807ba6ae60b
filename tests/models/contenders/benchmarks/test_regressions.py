from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from models.contenders.benchmarks.bounds import all_percentiles
from models.contenders.benchmarks.caviar import BM3, best_multiples
from models.contenders.benchmarks.linear_quantiles import BM4
from models.contenders.benchmarks.location_scale import BM1, BM2
from models.contenders.benchmarks.monthly_garch import MonthlyGarch
from models.contenders.benchmarks.recent import recent_profile
from models.forecast import LEVELS
from models.hybrid.outlook import Example
from tests.models.contenders.benchmarks.markets import evidence_of, pinball, simulated_tables

NORMAL = stats.norm(scale=5)
SKEWED = stats.gumbel_r(scale=5)


@cache
def linear_market(law):
    """Evidence in which equation 3.14 holds with errors of that law, and the true percentiles."""
    evidence = evidence_of(simulated_tables(), months=12)
    generator = np.random.default_rng(3)

    def line(outlook):
        lagged = recent_profile(evidence.history, outlook.month)
        return 30 + 0.5 * lagged + 0.002 * outlook.drivers["net_demand_mw"]["mean"]

    examples = [
        Example(past.outlook, line(past.outlook) + law.rvs(len(past.actual), generator))
        for past in evidence.examples
    ]
    return replace(evidence, examples=examples), line(evidence.outlook)[:, None] + law.ppf(LEVELS)


@pytest.mark.parametrize(
    ("contender", "law"),
    [(BM1, NORMAL), (BM2, SKEWED), (BM3, SKEWED), (BM4, SKEWED)],
    ids=["bm1", "bm2", "bm3", "bm4"],
)
def test_a_linear_market_is_recovered(contender, law):
    evidence, truth = linear_market(law)
    misses = np.abs(contender.forecast(evidence).quantiles - truth).mean(axis=0)
    assert misses[4:95].max() < 0.7


def test_the_variance_reacts_two_months_after_the_news_and_then_fades():
    news = np.array([9.0, 1.0, np.nan, np.nan, np.nan]).repeat(24).reshape(-1, 24)
    garch = MonthlyGarch(np.zeros(4), np.ones(4), 24 * np.arange(4), np.array([96]), news, 1.0)
    past, ahead = garch.deviations(persistence=0.5, reaction=0.25)
    # ω = 0.5, α = 0.125 and β = 0.375. Unknown news is expected to equal the variance.
    np.testing.assert_allclose(past**2, [1, 1, 2, 1.375])
    np.testing.assert_allclose(ahead**2, [1.1875])


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 2**32 - 1), st.integers(1, 30))
def test_the_closed_form_multiples_match_a_full_search(seed, count):
    generator = np.random.default_rng(seed)
    errors, (scales, weights) = generator.normal(size=count), generator.uniform(0.1, 3, (2, count))

    def losses_of(multiples):
        return weights @ pinball(errors[:, None] - scales[:, None] * multiples, LEVELS)

    least = np.min([losses_of(candidate) for candidate in errors / scales], axis=0)
    multiples, losses = best_multiples(errors, scales, weights)
    np.testing.assert_allclose(losses_of(multiples), least, atol=1e-12)
    np.testing.assert_allclose(losses, least, atol=1e-12)


def test_three_levels_of_a_normal_law_give_all_of_it():
    levels = np.array([0.1, 0.5, 0.9])
    percentiles = all_percentiles(levels, NORMAL.ppf(levels)[None, ::-1])
    np.testing.assert_allclose(percentiles[0], NORMAL.ppf(LEVELS), atol=1e-9)
