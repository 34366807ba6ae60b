from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import Month, hour_of_day, hours_between
from models.quarter_hours import (
    QuarterShape,
    quarter_hour_prices,
    quarter_hour_starts,
    quarter_offsets,
)
from models.short_term.daily_grid import PRICE

START = datetime(2023, 3, 31, 22, tzinfo=UTC)


def test_a_steady_ramp_stays_one():
    quarters = quarter_hour_prices(np.array([0.0, 8, 16, 24]))
    np.testing.assert_allclose(quarters[4:12], np.arange(5, 20, 2))


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(st.integers(-500, 4000), min_size=1, max_size=30))
def test_quarters_keep_their_hours_mean_and_the_range(prices):
    quarters = quarter_hour_prices(np.array(prices, dtype=float))
    np.testing.assert_allclose(quarters.reshape(-1, 4).mean(axis=1), prices, atol=1e-9)
    assert min(prices) <= quarters.min() <= quarters.max() <= max(prices)


def test_the_starts_run_on_through_a_clock_change():
    starts = quarter_hour_starts(Month(2025, 10).hours())
    assert len(starts) == 4 * 745
    assert starts.diff().drop_nulls().unique().to_list() == [timedelta(minutes=15)]


def hours(days):
    return hours_between(START, START + timedelta(days=days))


def quarters_of(prices):
    times = pl.datetime_range(
        START, START + timedelta(minutes=15 * (prices.size - 1)), "15m", eager=True
    )
    return pl.DataFrame({"time": times, PRICE: prices.ravel()})


def test_without_quarter_hours_a_parabola_is_traced_exactly():
    ends = np.arange(97) / 4
    quarters = (np.diff(ends**3) * 4 / 3).reshape(24, 4)
    hourly = quarters.mean(axis=1)
    offsets = quarter_offsets(quarters_of(quarters).clear(), hours(1), hourly)
    assert (hourly[:, None] + offsets)[1:-1] == pytest.approx(quarters[1:-1])


def test_a_sawtooth_at_one_hour_is_learnt_and_every_hour_keeps_its_mean():
    tooth, times = np.array([6.0, 2, -2, -6]), hours(56)
    prices = 50 + np.outer(hour_of_day(times) == 8, tooth)
    offsets = quarter_offsets(quarters_of(prices), hours(1), np.full(24, 70.0))
    assert offsets[8] == pytest.approx(tooth, rel=0.1)
    assert offsets[9] == pytest.approx(0)
    sloping = quarter_offsets(quarters_of(prices), hours(1), np.arange(24.0) ** 2)
    assert sloping.sum(axis=1) == pytest.approx(0, abs=1e-9)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([-20, -0.1, 0, 0.5, 40, 179, 180]), min_size=48, max_size=48))
def test_a_paths_quarters_keep_its_hours_mean_their_side_of_zero_and_the_cap(prices):
    tooth = np.tile([9.0, 3, -3, -9], (24 * 56, 1))
    hourly = np.reshape(prices, (2, 24))
    quarters = QuarterShape.of(quarters_of(50 + tooth)).prices(hours(1), hourly, cap=180)
    by_hour = quarters.reshape(2, 24, 4)
    np.testing.assert_allclose(by_hour.mean(axis=2), hourly, atol=1e-9)
    assert (by_hour * np.sign(hourly)[..., None]).min() > -1e-9
    assert not by_hour[hourly == 0].any()
    assert quarters.max() < 180 + 1e-9
    assert (np.ptp(by_hour[hourly == 40], axis=1) > 0).all()
