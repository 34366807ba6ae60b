"""Conformal bands and bands by lead."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import hours_between
from models.errors import MissingDataError
from models.forecast import LEVELS
from models.scoring.rules import covers
from models.short_term.dressing.by_lead import dress_by_lead
from models.short_term.dressing.conformal import CONFORMAL, adapted_levels
from models.short_term.forecaster import Track

START = datetime(2023, 3, 31, 22, tzinfo=UTC)


def hours(days):
    return hours_between(START, START + timedelta(days=days))


def dressed(actual, day, point=100.0):
    def track(rows):
        times = hours(day + 1)[rows]
        return Track(times, np.full(len(times), point), actual[rows], np.full(len(times), np.nan))

    return CONFORMAL.dress(
        track(slice(24 * max(day - 56, 0), 24 * day)), track(slice(24 * day, 24 * day + 24))
    )


def test_the_band_holds_its_share_of_heavy_tailed_errors_that_vary_by_hour_and_grow():
    spread = np.tile(2 + np.sin(np.arange(24) * np.pi / 12), 150) * np.linspace(1, 3, 3600)
    actual = 100 + spread * np.random.default_rng(0).standard_t(4, 3600)
    held = np.array([covers(dressed(actual, d), actual[24 * d :][:24], 90) for d in range(56, 150)])
    assert held.mean() == pytest.approx(0.9, abs=0.02)
    assert held[:, :12].mean() == pytest.approx(held[:, 12:].mean(), abs=0.04)


def test_a_day_above_every_percentile_raises_each_level_by_its_rate():
    day = np.repeat(np.arange(8), 24)
    levels = adapted_levels(np.where(day == 7, 9.0, 0.0), day)
    assert levels[49] == pytest.approx(0.5 + 0.03 * 0.5)
    assert (levels > LEVELS).all()


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(7, 30), st.floats(-50, 500), st.sampled_from([0, 0.01, 30]))
def test_percentiles_are_finite_and_ordered(days, point, spread):
    actual = point + spread * np.random.default_rng(days).normal(size=24 * days + 24)
    actual[5:9] = np.nan
    quantiles = dressed(actual, days, point).quantiles
    assert np.isfinite(quantiles).all()
    assert (np.diff(quantiles) >= 0).all()


def test_too_short_a_past_is_refused():
    with pytest.raises(MissingDataError, match="7 earlier days, and there are 6"):
        dressed(np.zeros(24 * 7), 6)
    with pytest.raises(MissingDataError, match="there are 0"):
        dress_by_lead([], np.zeros(3))


def test_bands_by_lead_find_the_spread_of_a_random_walk():
    point, walks = np.full(30, 50.0), np.random.default_rng(1).normal(size=(600, 30)).cumsum(axis=1)
    past = [Track(hours(2)[:30], point, point + walk, point) for walk in walks]
    above = dress_by_lead(past, point).percentile(95) - 50
    assert above[4:] == pytest.approx(1.645 * np.sqrt(np.arange(5, 31)), rel=0.08)
