import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtri

from models.calendar import Month, is_peak
from models.forecast import LEVELS, Forecast
from models.hybrid.combination import mean_price
from models.risk.paths import of_paths, path_ranks, prices_at, with_mean_of_paths
from models.risk.statistics import capture_price, month_statistics
from models.sampling import midpoints

HOURS = 240
NORMAL = Forecast.of_quantiles(np.tile(60 + 15 * ndtri(LEVELS), (HOURS, 1)))


def price_paths(forecast, *arguments):
    return prices_at(forecast, path_ranks(*arguments))


def windy_draws(count=50, hours=HOURS):
    """Wind that changes daily, and prices that fall as it blows, give or take the model's error."""
    wind = np.random.default_rng(1).uniform(1, 20, (count, hours // 24 + 1))
    wind = wind.repeat(24, axis=1)[:, :hours]
    return wind, (80 - 2 * wind)[..., None] + 10 * ndtri(midpoints(16))


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.integers(0, 2**32), st.integers(8, 300))
def test_every_hour_has_the_published_distribution_whatever_the_draws(seed, draws):
    random, limits = np.random.default_rng(seed), (0, 130)
    forecast = with_mean_of_paths(np.sort(random.normal(20, 40, (30, 99))).clip(*limits), limits)
    corrected = np.sort(random.integers(0, 3, (draws, 30, 4)).astype(float))
    paths = prices_at(forecast, path_ranks(corrected, seed), limits)
    np.testing.assert_allclose(paths.mean(axis=0), forecast.mean)
    percentiles = forecast.quantiles.T[:, None, :]
    assert ((paths < percentiles).mean(axis=1) <= LEVELS[:, None] + 1e-9).all()
    assert ((paths <= percentiles).mean(axis=1) >= LEVELS[:, None] - 1e-9).all()
    assert 0 <= paths.min() <= paths.max() <= 130


def test_paths_reach_past_the_outer_percentiles_about_as_far_as_the_distribution():
    paths = price_paths(NORMAL, windy_draws()[1], 0)
    assert (paths > NORMAL.percentile(99)).mean() == pytest.approx(0.01)
    assert (paths < NORMAL.percentile(1)).mean() == pytest.approx(0.01)
    outer = np.array([0.001, 0.999])
    np.testing.assert_allclose(np.quantile(paths, outer), 60 + 15 * ndtri(outer), atol=4)


def test_the_seed_decides_the_paths():
    first, again, other = (price_paths(NORMAL, *windy_draws()[1:], s, 100) for s in (1, 1, 2))
    assert np.array_equal(first, again)
    assert (first != other).mean() > 0.9


def test_dependence_fades_with_time_but_a_level_remains():
    scores = (price_paths(NORMAL, *windy_draws()[1:], 0) - 60) / 15
    hour, day, week = (np.mean(scores[:, lag:] * scores[:, :-lag]) for lag in (1, 24, 168))
    assert 1 > hour > 0.85 > day > week > 0.1


def test_wind_captures_less_than_the_base_price_only_with_its_own_paths():
    wind, *draws = windy_draws()
    paths = price_paths(NORMAL, *draws, 0)
    assert capture_price(paths, of_paths(wind, len(paths))).mean() < 56
    unrelated = np.random.default_rng(0).permutation(of_paths(wind, len(paths)))
    assert capture_price(paths, unrelated).mean() == pytest.approx(60, abs=0.3)


def test_a_certain_price_gives_one_path():
    certain = Forecast.of_quantiles(np.full((48, 99), 7.0))
    assert (price_paths(certain, np.ones((8, 48, 2)), 0, 100) == 7).all()


def test_the_statistics_of_a_month_worked_by_hand():
    hours = Month(2025, 10).hours()  # 745 hours, of which 23 × 12 are peak.
    prices = np.where(is_peak(hours), 100.0, 40.0)[None]
    prices[0, 25 * 24 + 24] = -22  # The 25th hour of Sunday the 26th.
    solar = np.zeros_like(prices)
    solar[0, [0, 12]] = 1, 3
    found = month_statistics(prices, hours, {"solar": solar, "wind": 0 * solar})
    assert np.isnan(found.pop("wind_capture"))
    assert {name: value[0] for name, value in found.items()} == pytest.approx(
        {
            "base": (276 * 100 + 468 * 40 - 22) / 745,
            "peak": 100,
            "solar_capture": 85,
            "daily_spread": (23 * 60 + 62) / 31,
        }
    )


def test_the_mean_price_is_that_of_the_paths():
    draws = windy_draws()[1:]
    mean = mean_price(price_paths(NORMAL, *draws, 5), [np.arange(HOURS) < 100])
    expected = np.quantile(price_paths(NORMAL, *draws, 5)[:, :100].mean(axis=1), LEVELS)
    np.testing.assert_allclose(mean.quantiles[0], expected)
