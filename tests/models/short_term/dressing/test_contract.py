"""What every dressing must do."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.errors import FitError, MissingDataError
from models.short_term.dressing.registry import DRESSINGS
from models.short_term.settings import ShortTermSettings
from tests.models.short_term.dressing.tracks import part, tracks

every_dressing = pytest.mark.parametrize("dressing", DRESSINGS.values(), ids=list(DRESSINGS))


def assert_distribution(forecast, periods):
    assert forecast.quantiles.shape == (periods, 99)
    assert (np.diff(forecast.quantiles) >= 0).all()
    assert (forecast.mean >= forecast.percentile(1) - 1e-9).all()
    assert (forecast.mean <= forecast.percentile(99) + 1e-9).all()


@every_dressing
@pytest.mark.parametrize(("day", "hours"), [(date(2023, 3, 26), 23), (date(2023, 10, 29), 25)])
def test_four_weeks_without_load_dress_a_clock_change_day(dressing, day, hours):
    past, upcoming = (replace(t, load_mw=t.load_mw * np.nan) for t in tracks(28, day))
    forecast = dressing.dress(past, upcoming)
    assert_distribution(forecast, hours)
    assert (forecast.percentile(95) > forecast.percentile(5)).all()


@every_dressing
def test_the_stated_days_are_enough_and_fewer_are_refused(dressing):
    fewest = dressing.fewest_days
    assert_distribution(dressing.dress(*tracks(fewest)), 24)
    ShortTermSettings(dressing=dressing.name, past_days=fewest)
    for days in (0, fewest - 1):
        with pytest.raises(MissingDataError, match=f"{fewest} earlier days, and there are {days}"):
            dressing.dress(*tracks(days))
    with pytest.raises(ValueError, match=f"{dressing.name} needs past_days of at least {fewest}"):
        ShortTermSettings(dressing=dressing.name, past_days=fewest - 1)


def test_days_without_prices_do_not_count():
    past, upcoming = tracks(30)
    past.actual[-72:] = np.nan
    with pytest.raises(MissingDataError, match="there are 27"):
        DRESSINGS["climatology"].dress(past, upcoming)


def test_a_hole_in_the_point_forecast_is_refused():
    past, upcoming = tracks()
    upcoming.point[3] = np.nan
    with pytest.raises(FitError, match="holes"):
        DRESSINGS["climatology"].dress(past, upcoming)


@every_dressing
def test_perfect_forecasts_of_a_constant_price_stay_certain(dressing):
    past, upcoming = (replace(t, point=0 * t.point, actual=0 * t.actual) for t in tracks())
    assert dressing.dress(past, upcoming).quantiles == pytest.approx(0, abs=0.03)


# Those two know only the hours of one day.
@pytest.mark.parametrize("name", [n for n in DRESSINGS if n not in ("conformal", "bootstrap")])
def test_daily_periods_can_be_dressed(name):
    dressing = DRESSINGS[name]
    past, _ = tracks(90)
    daily = part(past, slice(12, None, 24))
    assert_distribution(dressing.dress(part(daily, slice(30, 60)), part(daily, slice(60, 90))), 30)


@pytest.mark.parametrize("name", ["garch_v", "adaptive_quantiles"])
def test_upcoming_prices_and_an_incomplete_load_forecast_are_not_read(name):
    past, upcoming = tracks()
    without = DRESSINGS[name].dress(replace(past, load_mw=past.load_mw * np.nan), upcoming)
    upcoming.load_mw[5], upcoming.actual[:] = np.nan, 1000
    assert DRESSINGS[name].dress(past, upcoming).quantiles == pytest.approx(without.quantiles)


@pytest.mark.parametrize(("lowest", "floor"), [(3, 0), (-4, -4)])
def test_percentiles_stop_at_the_lowest_past_price_or_zero(lowest, floor):
    past, upcoming = tracks()
    past.actual[0], upcoming.point[:] = lowest, 1
    assert DRESSINGS["error_kernel"].dress(past, upcoming).quantiles.min() == floor


@settings(max_examples=4, deadline=None, derandomize=True)
@given(seed=st.integers(0, 1000), shift=st.floats(-140, 0), holes=st.floats(0, 0.3))
def test_holes_spikes_and_runs_of_zero_give_a_distribution(seed, shift, holes):
    past, upcoming = tracks(35, seed=seed, error=lambda g, point, _: g.standard_cauchy(len(point)))
    past = replace(past, point=(past.point + shift).clip(0), actual=(past.actual + shift).clip(-2))
    generator = np.random.default_rng(seed)
    for values in (past.point, past.actual, past.load_mw):
        values[generator.random(len(values)) < holes] = np.nan
    for dressing in DRESSINGS.values():
        assert_distribution(dressing.dress(past, upcoming), 24)
