import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from models.calendar import Month
from models.sampling import correlated_points, factor_correlation, latin_hypercube

quick = settings(derandomize=True, max_examples=40, deadline=None)


def names(count):
    return [f"factor {number}" for number in range(count)]


def by_month(values, skip=0):
    return {Month(2015, 1) + skip + step: value for step, value in enumerate(values)}


@quick
@given(st.integers(1, 14), st.integers(1, 1_200), st.integers(0, 2**32))
def test_each_stratum_holds_one_draw(factors, draws, seed):
    sample = latin_hypercube(names(factors), draws, seed)
    assert list(sample) == names(factors)
    for percentiles in sample.values():
        assert 0 < percentiles.min() <= percentiles.max() < 1
        assert sorted(np.floor(percentiles * draws)) == list(range(draws))


@pytest.mark.parametrize("draws", [2, 8, 250])
def test_the_outermost_draws_are_the_extreme_percentiles(draws):
    for percentiles in latin_hypercube(names(12), draws, seed=3).values():
        assert (percentiles.min(), percentiles.max()) == (0.001, 0.999)


@pytest.mark.parametrize(("draws", "limit"), [(250, 0.01), (40, 0.08)])
def test_draws_have_no_rank_correlation(draws, limit):
    sample = np.column_stack(list(latin_hypercube(names(12), draws, seed=5).values()))
    assert np.abs(stats.spearmanr(sample).statistic - np.eye(12)).max() < limit


def test_the_seed_decides_the_draws():
    first, again, other = (latin_hypercube(["a", "b"], 30, seed)["b"] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_impossible_samples_are_refused():
    with pytest.raises(ValueError, match="at least 1"):
        latin_hypercube(["a"], 0, seed=1)
    with pytest.raises(ValueError, match="may appear once"):
        latin_hypercube(["a", "a"], 5, seed=1)
    with pytest.raises(ValueError, match="at least 1"):
        correlated_points(np.eye(2), 0, seed=1)


def test_correlation_is_spearmans_over_common_months_converted_and_shrunk():
    generator = np.random.default_rng(1)
    gas = generator.normal(size=60).round(1)
    coal = np.exp(gas + generator.normal(size=60))
    shocks = {"gas": by_month([*gas, 1.0]), "coal": by_month([*coal[12:], np.nan], skip=12)}
    expected = 48 / 72 * 2 * np.sin(np.pi / 6 * stats.spearmanr(gas[12:], coal[12:]).statistic)
    np.testing.assert_allclose(
        factor_correlation(["gas", "unknown", "coal"], shocks),
        [[1, 0, expected], [0, 1, 0], [expected, 0, 1]],
    )


def test_constant_or_very_short_surprises_count_for_nothing():
    shocks = {"a": by_month(range(30)), "b": by_month([1.0] * 30), "c": by_month(range(3))}
    assert np.array_equal(factor_correlation(list(shocks), shocks), np.eye(3))


def test_contradictory_pairs_still_give_a_positive_definite_matrix():
    rising = np.arange(100.0)
    shocks = {
        "a": by_month(rising) | by_month(rising, skip=200),
        "b": by_month(rising) | by_month(rising, skip=100),
        "c": by_month(rising, skip=100) | by_month(-rising, skip=200),
    }
    matrix = factor_correlation(list(shocks), shocks)
    assert np.linalg.eigvalsh(matrix).min() == pytest.approx(0.05)
    assert np.array_equal(np.sign(matrix), [[1, 1, -1], [1, 1, 1], [-1, 1, 1]])
    assert np.array_equal(np.diag(matrix), np.ones(3))


def test_points_follow_the_gaussian_copula():
    correlation = np.array([[1, 0.7, -0.4], [0.7, 1, 0], [-0.4, 0, 1]])
    points = correlated_points(correlation, 50_000, seed=2)
    spearman = 6 / np.pi * np.arcsin(correlation / 2)
    np.testing.assert_allclose(stats.spearmanr(points).statistic, spearman, atol=0.005)
    both_low = stats.multivariate_normal(cov=correlation[:2, :2]).cdf(stats.norm.ppf([0.05, 0.05]))
    assert (points[:, :2] < 0.05).all(axis=1).mean() == pytest.approx(both_low, rel=0.08)


@quick
@given(st.integers(1, 10), st.integers(1, 300), st.floats(0, 0.95), st.integers(0, 2**32))
def test_points_are_a_latin_hypercube(factors, count, rho, seed):
    points = correlated_points(rho + (1 - rho) * np.eye(factors), count, seed)
    strata = np.sort(np.floor(points * count), axis=0)
    assert np.array_equal(strata, np.tile(np.arange(count)[:, None], factors))
