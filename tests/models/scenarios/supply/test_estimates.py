import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

from models.calendar import Month, local
from models.scenarios.persistence import persistent_outlook
from models.scenarios.regression import shrunk_fit, shrunk_mean
from models.scenarios.series import held, period_means
from models.scenarios.timeline import Timeline
from tests.models.scenarios.supply.markets import DELIVERY, simulated_history

NAN = np.nan


def test_monthly_statistics_match_a_group_by_in_madrid_time():
    history = simulated_history()
    timeline = Timeline.of(history)
    wind = pl.col("wind_es_mw")
    expected = (
        history.hourly.drop_nulls("wind_es_mw")
        .group_by(month=local(history.hourly.drop_nulls("wind_es_mw")["time"]).dt.truncate("1mo"))
        .agg(mean=wind.mean(), high=wind.quantile(0.9, "nearest"))
        .sort("month")
    )
    hourly, count = timeline.hourly("wind_es_mw"), len(expected)
    np.testing.assert_allclose(timeline.monthly_mean(hourly)[-count:], expected["mean"])
    np.testing.assert_allclose(timeline.monthly_quantile(hourly, 0.9)[-count:], expected["high"])
    assert np.isnan(timeline.monthly_mean(hourly)[:-count]).all()


def test_a_timeline_reaches_back_to_any_month_asked_for():
    month = Month(2001, 10)
    timeline = Timeline.of(simulated_history(), [month])
    assert len(timeline.hourly("wind_es_mw")[timeline.hour_slice(month)]) == 745


def test_a_period_needs_half_of_its_values():
    values = np.array([1, 3, NAN, NAN, 5, NAN, NAN, NAN])
    np.testing.assert_array_equal(period_means(values, np.array([0, 4, 8])), [2, NAN])


def test_gaps_hold_the_last_value():
    np.testing.assert_array_equal(held(np.array([NAN, 2, NAN, 4, NAN]), 9), [2, 2, 2, 4, 4])
    np.testing.assert_array_equal(held(np.array([NAN, NAN]), 9), [9, 9])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(seed=st.integers(0, 1000), penalty=st.floats(0.01, 3))
def test_without_outliers_the_fit_is_ridge_regression_about_the_prior(seed, penalty):
    generator = np.random.default_rng(seed)
    design, prior = generator.normal(size=(200, 3)), generator.normal(size=3)
    target = design @ generator.normal(size=3) + generator.uniform(-1, 1, 200)
    ridge = Ridge(penalty, fit_intercept=False).fit(design, target - design @ prior)
    np.testing.assert_allclose(shrunk_fit(design, target, prior, penalty), prior + ridge.coef_)


def test_an_outlier_barely_moves_the_fit():
    target = np.append(np.linspace(4, 6, 40), 500)
    assert shrunk_fit(np.ones((41, 1)), target, [0], 1e-6)[0] == pytest.approx(5, abs=0.1)


def test_with_no_data_an_estimate_is_its_prior():
    np.testing.assert_array_equal(shrunk_fit(np.ones((2, 1)), np.full(2, NAN), [3], 1), [3])
    assert shrunk_mean(np.full(2, NAN), prior=7, weight=2) == 7


def test_the_mean_weighs_recent_values_and_the_prior():
    mean = shrunk_mean(np.array([2, NAN, 8]), prior=1, weight=0.5, half_life=1)
    assert mean == pytest.approx((0.5 * 2 + 8 + 0.5 * 1) / 2)


def test_the_outlook_follows_a_yearly_cycle():
    timeline = Timeline.of(simulated_history())
    months = timeline.first.through(DELIVERY + 3)
    values = 5 + np.cos(2 * np.pi * np.array([month.number for month in months]) / 12)
    outlook = persistent_outlook(timeline, values[: len(timeline.months)], months[-1], 0.1)
    assert outlook.centre == pytest.approx(values[-1], abs=0.25)


def test_the_outlook_forgets_a_jump_as_the_lead_grows():
    timeline = Timeline.of(simulated_history())
    values = np.append(np.zeros(len(timeline.months) - 1), 1)
    centres = [persistent_outlook(timeline, values, DELIVERY + k, 0.1).centre for k in (-1, 1, 9)]
    assert 1 > centres[0] > centres[1] > centres[2] > 0
