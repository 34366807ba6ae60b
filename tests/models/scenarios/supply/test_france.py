from functools import cache

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import DayType, Month, day_types, hour_of_day, hours_between, local
from models.scenarios.france import driver as france
from tests.models.scenarios.supply.markets import DELIVERY, hourly_table, request_for
from tests.support import history_at

FIRST, LAST = Month(2021, 1), DELIVERY - 2
COST = (40 + 0.202 * 80) / 0.55


def shape(times):
    return -30.0 * (hour_of_day(times) == 13) - 15 * (day_types(times) == DayType.HOLIDAY)


@cache
def known_market():
    """France pays 0.9 of the cost, less at 13:00 and on holidays, and 2 less per GW of wind."""
    times = hours_between(FIRST.start, LAST.end)
    day = local(times).dt.date().rank("dense").to_numpy() - 1
    wind = np.random.default_rng(3).uniform(2_000, 12_000, day.max() + 1)[day]
    price = 0.9 * COST + shape(times) - shape(times).mean() - 0.002 * (wind - 7_000)
    days = local(times).dt.date().unique().alias("date").to_frame()
    tables = {
        "hourly": hourly_table(FIRST, LAST, wind_es_mw=wind, price_fr_eur_mwh=price),
        "daily": days.with_columns(gas_eur_mwh=40.0, co2_eur_t=80.0),
    }
    return history_at(tables, DELIVERY.origin)


def prices(**upstream):
    request = request_for(draws=101, upstream=upstream)
    return france.simulate(known_market(), request).columns["price_fr_eur_mwh"]


def test_the_level_keeps_its_ratio_to_the_draws_cost_and_rises_with_the_percentile():
    levels = prices().mean(axis=1)
    assert levels[50] == pytest.approx(0.9 * COST, rel=0.02)
    assert (np.diff(levels) > 0).all()
    dear = prices(gas_eur_mwh=np.full((101, 1), 80.0), co2_eur_t=np.full((101, 1), 160.0))
    np.testing.assert_allclose(dear.mean(axis=1), 2 * levels)


def test_the_shape_by_hour_and_day_type_is_recovered_across_a_clock_change():
    mean, expected = prices().mean(axis=0), shape(DELIVERY.hours())
    np.testing.assert_allclose(mean - mean.mean(), expected - expected.mean(), atol=3)


def test_the_draws_windy_days_are_cheap():
    windy = local(DELIVERY.hours()).dt.day().to_numpy() % 2 == 0
    change = prices(wind_es_mw=np.where(windy, 10_000.0, 4_000.0)[None]) - prices(
        wind_es_mw=np.full((1, 1), 7_000.0)
    )
    assert change[:, windy].mean() - change[:, ~windy].mean() == pytest.approx(-12, rel=0.15)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(level=st.floats(1, 300), swing=st.floats(0, 200), seed=st.integers(0, 99))
def test_flattening_below_zero_keeps_the_mean_and_the_order(level, swing, seed):
    departures = swing * np.random.default_rng(seed).standard_normal((1, 744))
    result = france.prices_with_mean(np.array([[level]]), departures)
    assert result.mean() == pytest.approx(level, abs=0.01)
    assert (np.diff(result[0, np.argsort(departures[0])]) >= 0).all()


def test_hindsight_gives_the_actual_hours():
    observed = france.observe(known_market(), [LAST])[0]["price_fr_eur_mwh"]
    actual = known_market().hours_of(LAST).select(pl.col("price_fr_eur_mwh")).to_series()
    np.testing.assert_array_equal(observed, actual)
