import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import mean_pinball_loss

from models.forecast import LEVELS, Forecast
from models.scoring import rules

quick = settings(max_examples=25, derandomize=True, deadline=None)
seeds = st.integers(0, 2**32 - 1)


def repeated(quantiles, hours):
    return Forecast.of_quantiles(np.tile(quantiles, (hours, 1)).astype(float))


def ladder(hours):
    """Percentile k is k."""
    return repeated(np.arange(1, 100), hours)


def random_case(seed):
    """Rounded and floored, so that percentiles tie with each other and with prices."""
    random = np.random.default_rng(seed)
    quantiles = np.sort(random.normal(5, 10, (6, 99)).round().clip(0), axis=1)
    return Forecast.of_quantiles(quantiles), random.normal(5, 20, 6).round().clip(0)


@quick
@given(seeds)
def test_pinball_agrees_with_scikit_learn(seed):
    forecast, actual = random_case(seed)
    losses = [
        mean_pinball_loss(actual, forecast.percentile(p), alpha=p / 100) for p in (range(1, 100))
    ]
    assert rules.pinball(forecast, actual).mean() == pytest.approx(np.mean(losses))


@quick
@given(seeds)
def test_crps_agrees_with_its_energy_form(seed):
    forecast, actual = random_case(seed)
    mass = np.array([1.5, *[1] * 97, 1.5]) / 100
    expected = [
        mass @ abs(points - price) - mass @ abs(points[:, None] - points) @ mass / 2
        for points, price in zip(forecast.quantiles, actual, strict=True)
    ]
    assert rules.crps(forecast, actual) == pytest.approx(expected)


def test_crps_is_close_to_the_closed_form_of_a_normal():
    z = np.array([-2.0, 0.0, 0.7])
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5
    assert rules.crps(repeated(stats.norm.ppf(LEVELS), 3), z) == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize(
    ("band", "expected"),
    [(50, [50 + 4 * 25, 50, 50 + 4 * 26]), (90, [190, 90, 210]), (98, [198, 98, 298])],
)
def test_winkler_below_inside_and_above(band, expected):
    assert rules.winkler(ladder(3), np.array([0.0, 50, 101]), band) == pytest.approx(expected)


def test_a_price_on_an_edge_is_held_and_does_not_exceed():
    actual = np.array([4.9, 5, 95, 95.1])
    assert rules.covers(ladder(4), actual, 90).tolist() == [False, True, True, False]
    assert rules.exceeds(ladder(4), actual, 95).tolist() == [False, False, False, True]


def test_pit_lies_between_the_percentiles_around_the_price():
    pit = rules.pit(ladder(3), np.array([-7.0, 30.2, 500]), np.full(3, 0.5))
    assert pit == pytest.approx([0.005, 0.305, 0.995])


def test_pit_is_uniform_for_a_calibrated_forecast_with_a_mass_at_zero():
    random, hours = np.random.default_rng(1), 20_000
    forecast = repeated(stats.norm.ppf(LEVELS, 0.3).clip(0), hours)
    pit = rules.pit(forecast, random.normal(0.3, size=hours).clip(0), random.random(hours))
    assert stats.kstest(pit, "uniform").statistic < 0.015
