import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.special import boxcox
from statsmodels.tsa.statespace.sarimax import SARIMAX

from models.short_term.box_cox import box_cox, guerrero_power, inverse_box_cox
from models.short_term.statistical.arima import Arima, Orders
from models.short_term.statistical.estimation import stable_polynomial
from models.short_term.statistical.factors import FactorModel
from models.short_term.statistical.tbats import FREQUENCIES, Tbats

quick = settings(max_examples=30, deadline=None, derandomize=True)
WEEKLY_DIFFERENCE = np.r_[1, np.zeros(6), -1]


def seasonal_series(count, autoregression=(1, -0.5), seed=0):
    shocks = np.random.default_rng(seed).normal(size=count)
    below = np.convolve(np.convolve(autoregression, [1, -1]), WEEKLY_DIFFERENCE)
    return lfilter(np.convolve([1, 0.3], np.r_[1, np.zeros(6), -0.7]), below, shocks)


def test_arima_agrees_with_the_state_space_fit_and_forecast():
    series = seasonal_series(300)
    ours = Arima.fit(series, 7, Orders(1, 1, 0, 1))
    found = [-ours.autoregression[1], ours.moving_average[1], ours.moving_average[7]]
    peer = SARIMAX(series, order=(1, 1, 1), seasonal_order=(0, 1, 1, 7), concentrate_scale=True)
    assert found == pytest.approx(peer.fit([0.5, 0.3, -0.7], disp=False).params, abs=0.03)
    assert ours.predict(series, 20) == pytest.approx(peer.filter(found).forecast(20), abs=0.01)


def test_the_search_finds_a_second_autoregressive_lag():
    found = Arima.search(seasonal_series(600, (1, -0.6, 0.6)), 7)
    assert found.autoregression[:3] == pytest.approx([1, -0.6, 0.6], abs=0.1)


@quick
@given(st.lists(st.floats(-3, 3), min_size=1, max_size=3))
def test_any_numbers_give_a_stable_polynomial(free):
    assert np.abs(np.roots(stable_polynomial(np.array(free)))).max(initial=0) < 1


def by_state_equations(model, shocks, level, trend):
    """The paper's equations, one day at a time."""
    season, growth = np.array([3.0, -1, 0.5]), np.array([1.0, 2, -0.5])
    cos, sin = np.cos(FREQUENCIES), np.sin(FREQUENCIES)
    values = []
    for d in lfilter(model.moving_average, model.autoregression, shocks):
        values.append(level + model.damping * trend + season.sum() + d)
        level += model.damping * trend + model.level_gain * d
        trend = model.damping * trend + model.trend_gain * d
        season, growth = (
            season * cos + growth * sin + model.season_gains[0] * d,
            growth * cos - season * sin + model.season_gains[1] * d,
        )
    return np.array(values)


@pytest.mark.parametrize(("trend_gain", "damping"), [(0, 0), (0.02, 0.9)])
def test_tbats_follows_its_state_equations(trend_gain, damping):
    arma = np.array([1, -0.5]), np.array([1, 0.2])
    model = Tbats(None, 0.3, trend_gain, damping, (0.01, -0.03), *arma)
    shocks = np.r_[np.random.default_rng(1).normal(size=1500), np.zeros(30)]
    series = by_state_equations(model, shocks, level=50, trend=0.5)
    assert model.shocks(series[:-30])[-200:] == pytest.approx(shocks[-230:-30], abs=0.01)
    assert model.predict(series[:-30], 30) == pytest.approx(series[-30:], abs=0.01)


@pytest.mark.parametrize(("level", "transformed"), [(100, True), (0, False)])
def test_tbats_recovers_its_gain_and_transforms_only_positive_prices(level, transformed):
    truth = Tbats(None, 0.4, 0, 0, (0, 0), np.ones(1), np.ones(1))
    series = by_state_equations(truth, np.random.default_rng(2).normal(size=600), level, 0)
    fitted = Tbats.fit(series, 0, 0, trend=False)
    assert fitted.level_gain == pytest.approx(0.4, abs=0.07)
    assert (fitted.power is not None) == transformed


@pytest.mark.parametrize("power", [0, 0.5, 1.5])
def test_guerrero_finds_the_power_that_steadies_the_spread(power):
    levels = np.array([10.0, 40, 20, 90])[:, None]
    years = levels + levels ** (1 - power) * 0.1 * np.tile([1, -1], 6)
    assert guerrero_power(np.r_[500, years.ravel()], 12) == power


@quick
@given(st.floats(0.01, 4000), st.integers(0, 200))
def test_box_cox_matches_scipy_and_can_be_undone(price, percent):
    there = box_cox(np.array([price]), percent / 100)
    assert there == pytest.approx([boxcox(price, percent / 100)])
    assert inverse_box_cox(there, percent / 100) == pytest.approx([price])


def test_two_factors_continue_two_weekly_patterns():
    generator = np.random.default_rng(3)
    days = 50 + np.tile(generator.normal(size=(7, 2)), (21, 1)) @ generator.normal(size=(2, 24))
    past = days[:-7] + generator.normal(0, 0.05, (140, 24))
    model = FactorModel.fit(past, 2)
    assert model.loadings.T @ model.loadings == pytest.approx(np.eye(2))
    assert model.predict(past, 7) == pytest.approx(days[-7:], abs=0.1)
