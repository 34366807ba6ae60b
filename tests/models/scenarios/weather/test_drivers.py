from dataclasses import replace
from datetime import timedelta
from functools import cache, partial

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.scenarios import backtest
from models.calendar import DayType, Month, day_types, hour_of_day
from models.errors import MissingDataError
from models.sampling import latin_hypercube
from models.scenarios.driver import Request
from models.scenarios.sun import sun_at
from models.scenarios.weather import demand, solar, wind
from models.simulated_market import simulate_market
from tests.support import history_at, needs_shared, real_tables

DRIVERS = (wind.DRIVER, solar.DRIVER, demand.DRIVER)
MONTH = Month(2024, 3)
TIME = pl.col("time")

every_driver = pytest.mark.parametrize("driver", DRIVERS, ids=lambda driver: driver.name)


@cache
def market():
    return simulate_market(Month(2021, 1), Month(2024, 12), seed=4)


@cache
def history():
    return history_at(market(), MONTH.origin)


def days_ago(days):
    return MONTH.origin - timedelta(days=days)


def altered(column, where, value=None):
    changed = pl.when(where).then(value).otherwise(pl.col(column)).alias(column)
    return replace(history(), hourly=history().hourly.with_columns(changed))


def simulate(driver, known=None, month=MONTH, draws=40, seed=1):
    request = Request(month, latin_hypercube(driver.factors, draws, seed), seed)
    return driver.simulate(known or history(), request)


def assert_usable(scenarios, driver, draws=40, month=MONTH):
    assert scenarios.columns.keys() == driver.columns.keys()
    for values in scenarios.columns.values():
        assert values.shape == (draws, month.hour_count)
        assert 0 <= values.min() <= values.max() < 100_000


@every_driver
@settings(derandomize=True, max_examples=5, deadline=None)
@given(lead=st.integers(0, 12), draws=st.integers(1, 8), seed=st.integers(0, 2**32))
def test_any_lead_and_few_draws_give_means_in_the_order_of_percentiles(driver, lead, draws, seed):
    month = MONTH - 1 + lead
    scenarios = simulate(driver, month=month, draws=draws, seed=seed)
    assert_usable(scenarios, driver, draws, month)
    order = latin_hypercube(driver.factors, draws, seed)[driver.name].argsort()
    assert (np.diff(scenarios.columns[f"{driver.name}_es_mw"].mean(axis=1)[order]) > 0).all()
    assert scenarios.warnings == ()


@every_driver
def test_the_request_decides_the_draws(driver):
    first, again, other = (simulate(driver, seed=seed).columns for seed in (1, 1, 2))
    for column in driver.columns:
        assert np.array_equal(first[column], again[column])
        assert not np.array_equal(first[column], other[column])


@every_driver
def test_one_percentile_has_one_total_and_many_profiles(driver):
    request = Request(MONTH, {driver.name: np.full(7, 0.3)}, seed=1)
    draws = driver.simulate(history(), request).columns[f"{driver.name}_es_mw"]
    np.testing.assert_allclose(draws.mean(axis=1), draws.mean())
    assert draws.std(axis=0).mean() > 0.01 * draws.mean()


@every_driver
def test_a_strong_last_month_is_a_positive_surprise(driver):
    column, last = f"{driver.name}_es_mw", history().last_full_month
    strong = altered(column, last.start <= TIME, 1.1 * pl.col(column))
    usual, raised = (simulate(driver, known).shocks[driver.name] for known in (None, strong))
    assert max(usual) == last
    assert raised[last] > usual[last] + 0.2


@every_driver
def test_a_blackout_and_a_hole_of_weeks_barely_move_the_forecast(driver):
    column = f"{driver.name}_es_mw"
    blackout, hole = (TIME.is_between(days_ago(a), days_ago(b)) for a, b in ((9, 8), (200, 180)))
    damaged = altered(column, blackout | hole, pl.when(blackout).then(0.0))
    usual, after = (simulate(driver, known).columns[column] for known in (None, damaged))
    assert after.mean() == pytest.approx(usual.mean(), rel=0.02)
    assert after.std() == pytest.approx(usual.std(), rel=0.05)


@every_driver
def test_one_year_with_holes_that_ended_a_month_ago_is_enough(driver):
    column = f"{driver.name}_es_mw"
    missing = ~TIME.is_between(days_ago(395), days_ago(30)) | (TIME.dt.day() < 3)
    scenarios = simulate(driver, altered(column, missing))
    assert_usable(scenarios, driver)
    usual = simulate(driver).columns[column].mean()
    assert scenarios.columns[column].mean() == pytest.approx(usual, rel=0.3)


@every_driver
@pytest.mark.parametrize(
    ("where", "value", "finding"),
    [
        (pl.lit(True), None, "has no values"),
        (TIME.lt(days_ago(300)), None, "has only 300 days"),
        (TIME.gt(days_ago(50)), None, "ends on 2023-12-12, 50 days before"),
        (pl.lit(True), 0.0, "above zero"),
    ],
)
def test_an_unusable_spanish_series_is_named_with_the_remedy(driver, where, value, finding):
    column = f"{driver.name}_es_mw"
    with pytest.raises(MissingDataError, match=f"{column} .*{finding}.*pull.*mibelcast import"):
        simulate(driver, altered(column, where, value))


@every_driver
def test_an_empty_warehouse_is_reported(driver):
    with pytest.raises(MissingDataError, match="has no values"):
        simulate(driver, history_at({}, MONTH.origin))


@every_driver
@pytest.mark.parametrize("known_days", [0, 100])
def test_portugal_falls_back_to_a_share_of_spain(driver, known_days):
    spanish, portuguese = driver.columns
    known = altered(portuguese, TIME.lt(days_ago(known_days)))
    scenarios = simulate(driver, known)
    (warning,) = scenarios.warnings
    assert warning.startswith(portuguese)
    (observed,) = driver.observe(known, [Month(2023, 5)])
    ratio = observed[portuguese].sum() / observed[spanish].sum()
    np.testing.assert_allclose(scenarios.columns[portuguese], ratio * scenarios.columns[spanish])
    truth = history().hourly[portuguese].mean() / history().hourly[spanish].mean()
    assert ratio == pytest.approx(truth, rel=0.25)


@every_driver
def test_observe_gives_the_history_and_leaves_spanish_holes(driver):
    spanish, portuguese = driver.columns
    october = Month(2023, 10)
    known = altered(spanish, october.end - timedelta(hours=10) <= TIME)
    (observed,) = driver.observe(known, [october])
    actual = history().hours_of(october)
    assert np.array_equal(observed[portuguese], actual[portuguese])
    assert np.array_equal(observed[spanish][:735], actual[spanish][:735])
    assert np.isnan(observed[spanish][735:]).sum() == 10


def test_wind_does_without_the_capacity_table():
    scenarios = simulate(wind.DRIVER, replace(history(), capacity=history().capacity.clear()))
    assert [w.split()[0] for w in scenarios.warnings] == [
        "wind_capacity_es_mw",
        "wind_capacity_pt_mw",
    ]
    usual = simulate(wind.DRIVER).columns["wind_es_mw"].mean()
    assert scenarios.columns["wind_es_mw"].mean() == pytest.approx(usual, rel=0.08)


def test_wind_ramps_and_the_zones_move_together_as_in_the_history():
    draws = simulate(wind.DRIVER, draws=100).columns
    past = history().hourly.filter(TIME.dt.month().is_between(2, 4)).drop_nulls("wind_es_mw")
    actual = {column: past[column].to_numpy() for column in draws}

    def ramp(series):
        return np.abs(np.diff(series["wind_es_mw"])).mean() / series["wind_es_mw"].mean()

    def correlation(series):
        return np.corrcoef([values.ravel() for values in series.values()])[0, 1]

    assert ramp(draws) == pytest.approx(ramp(actual), rel=0.15)
    assert correlation(draws) == pytest.approx(correlation(actual), abs=0.08)
    assert draws["wind_es_mw"].max() < history().capacity["wind_capacity_es_mw"][-1]


@pytest.mark.parametrize("month", [Month(2024, 3), Month(2024, 10)], ids=str)
def test_solar_follows_the_sun_through_a_clock_change(month):
    output = simulate(solar.DRIVER, month=month).columns["solar_es_mw"].mean(axis=0)
    height = sun_at(month.hours(), "es").height
    assert output[height < -0.2].max() < 0.005 * output.max()
    # The last day starts at a clock midnight. Solar noon is within 15 minutes of 12:10 UTC.
    utc_hours = month.hours().dt.hour().to_numpy() + 0.5
    for day in (slice(0, 24), slice(-24, None)):
        assert np.average(utc_hours[day], weights=output[day]) == pytest.approx(12.2, abs=0.35)


def test_solar_growth_is_extrapolated():
    this_year, next_year = (
        np.median(simulate(solar.DRIVER, month=month).columns["solar_es_mw"].mean(axis=1))
        for month in (MONTH - 1, MONTH + 11)
    )
    # The simulated fleet grows by 13% in that year.
    assert 1.06 < next_year / this_year < 1.2


def test_demand_learns_holidays_and_keeps_to_the_clock():
    mean = simulate(demand.DRIVER).columns["demand_es_mw"].mean(axis=0)
    kinds, clock = day_types(MONTH.hours()), hour_of_day(MONTH.hours())
    good_friday = mean[28 * 24 : 29 * 24].mean()
    assert good_friday / mean[kinds == DayType.WORKING].mean() == pytest.approx(0.82, abs=0.04)
    before, after = (
        mean[day][np.isin(clock[day], (7, 23))] for day in (slice(48, 72), slice(-23, None))
    )
    assert after[0] / after[1] == pytest.approx(before[0] / before[1], rel=0.03)


@needs_shared
def test_real_hours_fall_in_their_bands_and_beat_the_baseline():
    months = Month(2019, 2).through(Month(2023, 12))[::7]
    scores = backtest(partial(history_at, real_tables()), DRIVERS, months, draws=50)
    assert scores["hour_50"].is_between(0.38, 0.62).all()
    assert scores["hour_90"].is_between(0.8, 0.97).all()
    assert (scores["hour_crps"] / scores["hour_baseline"]).mean() < 1
