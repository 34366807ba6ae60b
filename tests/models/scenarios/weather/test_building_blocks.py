from datetime import UTC, date, datetime

import numpy as np
import polars as pl
import pytest
from dateutil.easter import easter
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

from models.calendar import Month
from models.scenarios.regression import hats, ridge, robust_spread
from models.scenarios.seasons import HOURS_A_YEAR
from models.scenarios.sun import sun_at
from models.scenarios.weather.installed import Installed
from models.scenarios.weather.special_days import calendar_effects, easter_sunday
from models.scenarios.weather.wind import generalised_logistic, generalised_logit


def test_ridge_matches_scikit_learn_on_the_known_rows():
    generator = np.random.default_rng(1)
    design, targets = generator.normal(size=(40, 4)), generator.normal(size=(40, 2))
    weights = generator.uniform(size=40)
    targets[0, 1] = np.nan
    reference = Ridge(3.0, fit_intercept=False).fit(design[1:], targets[1:], weights[1:])
    np.testing.assert_allclose(ridge(design, targets, weights, 3.0), reference.coef_.T)


def test_robust_spread_and_hats_by_hand():
    assert robust_spread(np.array([1, 2, 3, 4, 1e9, np.nan])) == pytest.approx(1.4826)
    basis = hats(np.array([-1, 0.5, 3]), np.array([0, 2, 3]))
    np.testing.assert_allclose(basis, [[1, 0, 0], [0.75, 0.25, 0], [0, 0, 1]])


@settings(derandomize=True, max_examples=30)
@given(st.floats(0.001, 0.999))
def test_the_generalised_logit_is_centred_on_an_eighth_and_inverts(utilisation):
    logit = generalised_logit(np.array([utilisation, 1 / 8]))
    assert logit[1] == pytest.approx(0, abs=1e-12)
    assert generalised_logistic(logit)[0] == pytest.approx(utilisation)


def test_capacity_is_interpolated_and_grows_for_two_more_years():
    installed = Installed("mw", HOURS_A_YEAR * np.arange(3), np.array([100, 110, 121]))
    relative = installed.relative(HOURS_A_YEAR * np.array([-1, 0.5, 3, 9]))
    np.testing.assert_allclose(relative, 1.1 ** np.array([-2, -1.5, 1, 2]))


def test_easter_matches_dateutil():
    years = range(1900, 2200)
    assert [easter_sunday(year) for year in years] == [easter(year) for year in years]


@pytest.mark.parametrize(
    ("zone", "day", "expected"),
    [
        ("es", date(2023, 10, 13), {"friday", "after a holiday", "bridge"}),
        ("es", date(2022, 10, 31), {"monday", "before a holiday", "bridge"}),
        ("es", date(2023, 4, 7), {"friday", "holiday", "good friday"}),
        ("es", date(2023, 4, 25), set()),
        ("pt", date(2023, 4, 25), {"holiday"}),
        ("es", date(2023, 8, 9), {"august"}),
    ],
)
def test_special_days(zone, day, expected):
    effects = calendar_effects(pl.Series([day]), zone)
    assert {name for name, values in effects.items() if values[0]} == expected


@pytest.mark.parametrize(("month", "day", "degrees"), [(6, 21, 74.44), (12, 21, 27.56)])
def test_the_noon_sun_at_the_solstices(month, day, degrees):
    sun = sun_at(pl.Series([datetime(2023, month, day, 12, tzinfo=UTC)]), "es")
    assert np.degrees(np.arcsin(sun.noon_height[0])) == pytest.approx(degrees, abs=0.1)


@pytest.mark.parametrize(("month", "day", "sundial_lead"), [(2, 11, -14.2), (11, 3, 16.4)])
def test_solar_noon_follows_the_equation_of_time(month, day, sundial_lead):
    times = pl.Series([datetime(2023, month, day, hour, tzinfo=UTC) for hour in (10, 13)])
    noon_minutes = np.interp(0, sun_at(times, "es").clock, [-90, 90])
    # Four degrees west of Greenwich is 16 minutes.
    assert noon_minutes == pytest.approx(16 - sundial_lead, abs=1)


def test_the_solar_clock_reads_one_at_sunset():
    sun = sun_at(Month(2023, 3).hours(), "pt")
    assert np.array_equal(np.abs(sun.clock) < 1, sun.height > 0)
