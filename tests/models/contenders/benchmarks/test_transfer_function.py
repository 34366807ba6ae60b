from dataclasses import astuple

import numpy as np
import polars as pl
import pytest
from scipy.signal import lfilter

from models.calendar import MARKET_TIME_ZONE, hour_of_day
from models.contenders.benchmarks.seasonal_arima import DAY, WEEK, SeasonalArima
from models.contenders.benchmarks.transfer_function import TRANSFER_FUNCTIONS
from models.contenders.benchmarks.volatility import variance_forecasts
from tests.models.contenders.benchmarks.markets import (
    DELIVERY,
    PRICE,
    evidence_of,
    simulated_tables,
)

MODEL = SeasonalArima(0.6, 0.8, -0.25, daily_ma=0.7, weekly_ar=0.8, weekly_ma=0.4)


def factor(coefficient, lag):
    return np.r_[1, np.zeros(lag - 1), -coefficient]


def noise_from(shocks):
    """`MODEL` as one long filter, multiplied out."""
    autoregression = np.convolve([1, -1, 0.25], np.convolve(factor(1, DAY), factor(0.8, WEEK)))
    return lfilter(np.convolve(factor(0.7, DAY), factor(0.4, WEEK)), autoregression, shocks)


def shocks_after_a_calm_day(hours):
    return np.r_[np.zeros(DAY), np.random.default_rng(1).normal(size=hours)]


def test_the_filters_undo_and_continue_the_multiplied_out_model():
    shocks = shocks_after_a_calm_day(1001)
    noise = 5 + noise_from(np.pad(shocks, (0, 400)))
    np.testing.assert_allclose(MODEL.shocks(noise[:-400]), shocks, atol=1e-9)
    np.testing.assert_allclose(MODEL.continued(noise[:-400], 400), noise[-400:], atol=1e-9)


def test_error_variances_are_those_of_the_errors_covariance_matrix():
    variances = np.linspace(3, 1, 200)
    effects = noise_from(np.diag(np.sqrt(variances)))
    np.testing.assert_allclose(MODEL.error_variances(variances), np.diag(effects.T @ effects))


def test_the_fit_recovers_the_parameters():
    noise = noise_from(shocks_after_a_calm_day(60 * WEEK))
    driver = np.random.default_rng(2).normal(size=len(noise))
    fitted = SeasonalArima.fit(noise + 0.6 * driver, driver)
    np.testing.assert_allclose(astuple(fitted), astuple(MODEL), atol=0.04)


@pytest.mark.parametrize("process", ["garch", "egarch", "aparch"])
def test_variance_follows_the_regime_at_each_origin(process):
    sizes = np.tile([1.0, 4.0], 3).repeat(100)
    shocks = sizes * np.random.default_rng(4).normal(size=len(sizes))
    calm, stormy = variance_forecasts(process, shocks, [500, 600], days=10) * np.mean(shocks**2)
    assert 0.4 < calm[0] < 2.5
    assert 7 < stormy[0] < 35
    assert calm[0] < calm[-1] < stormy[-1]


def test_a_negative_midday_price_stays_on_the_clock_when_it_changes():
    hourly = simulated_tables()["hourly"]
    midday = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.hour() == 13
    jitter = np.random.default_rng(5).normal(size=len(hourly))
    prices = pl.when(midday).then(-20).otherwise(60) + pl.Series(jitter)
    evidence = evidence_of({"hourly": hourly.with_columns(prices.alias(PRICE))})
    forecast = TRANSFER_FUNCTIONS[0].forecast(evidence)

    expected = np.where(hour_of_day(DELIVERY.hours()) == 13, -20, 60)
    np.testing.assert_allclose(forecast.percentile(50), expected, atol=2)
    # The jitter's central 90% is 3.3 wide.
    width = np.median(forecast.percentile(95) - forecast.percentile(5))
    assert width == pytest.approx(3.3, rel=0.15)
