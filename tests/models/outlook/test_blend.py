from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtri

from models.calendar import Month, day_numbers
from models.forecast import LEVELS, Forecast
from models.outlook.blend import Blend, moved
from models.outlook.members import Members
from models.outlook.periods import Span
from models.outlook.weights import LEAD_DAYS, PRIOR, Trial, learnt_weights, with_level_risk
from models.percentiles import chance_at_most
from models.short_term.task import WEEK, Task
from tests.models.scenarios.supply.markets import simulated_tables
from tests.support import history_at

SCORES = ndtri(LEVELS)
DAY = date(2023, 2, 14)
HOURS = 100 * 24


def normal(mean, sigma=10, hours=1):
    return np.tile(mean + sigma * SCORES, (hours, 1))


def mean_of(quantiles):
    return Forecast.of_quantiles(quantiles).mean


def level_members(equilibrium, statistical, market=0, quoted=0):
    values = (equilibrium, statistical, market, quoted, np.nan)
    return Members(1 + np.arange(HOURS) / 24, *(np.full(HOURS, float(v)) for v in values))


def test_a_normal_distribution_is_stretched_by_the_spread():
    narrow = moved(normal(50), np.array([50.0]), np.array([0.5]))
    assert narrow == pytest.approx(normal(50, 5), abs=0.1)


def test_a_lower_mean_brings_hours_at_zero_and_none_below():
    censored = normal(20, 20).clip(min=0)
    lower = moved(censored, np.array([8.0]), np.ones(1))
    assert lower.min() == 0
    assert chance_at_most(lower, 0) > chance_at_most(censored, 0) + 0.2


@settings(derandomize=True, deadline=None)
@given(st.floats(20, 200), st.floats(0.15, 0.8), st.floats(-0.8, 0.8), st.floats(0.7, 1.3))
def test_moved_percentiles_have_the_mean_and_never_cross(mean, variation, gap, spread):
    quantiles = normal(mean, variation * mean).clip(min=-1)
    wanted = mean_of(quantiles) + gap * variation * mean
    result = moved(quantiles, wanted, np.array([spread]))
    assert (np.diff(result) >= 0).all()
    assert mean_of(result) == pytest.approx(wanted, rel=0.01, abs=0.1)


def test_level_risk_widens_far_hours_alone_and_keeps_the_mean_and_the_zeros():
    quantiles = normal(40, 30, hours=2).clip(min=-1)
    near, far = wider = with_level_risk(quantiles, np.array([30, 365]))
    assert near == pytest.approx(quantiles[0])
    assert mean_of(wider) == pytest.approx(mean_of(quantiles))
    assert np.array_equal(far <= 0, quantiles[1] <= 0)
    assert far[94] / far[49] == pytest.approx(near[94] / near[49] * np.exp(0.26 * 1.645), rel=1e-3)


def test_tomorrow_is_the_day_ahead_forecast_and_nothing_steps_after_it():
    tomorrow = Forecast.of_quantiles(normal(90, 8, hours=24))
    blend = Blend.of(normal(50, 20, HOURS), level_members(50, 70, 40, 1), PRIOR, tomorrow)
    assert np.array_equal(blend.quantiles[:24], tomorrow.quantiles)
    # The members lie 30 below tomorrow, and their 90% band is 40 wider.
    steps = np.abs(np.diff(blend.quantiles[:, [4, 49, 94]], axis=0))
    assert steps[23].max() < 5
    assert steps[48:].max() < 0.5
    assert not blend.pull_of_futures[:24].any()
    # On day 60, a tenth is statistical, and half of the whole is the futures'.
    late = 59 * 24
    assert mean_of(blend.quantiles)[late] == pytest.approx((52 + 40) / 2, abs=0.3)
    assert blend.pull_of_futures[late] == pytest.approx(-6, abs=0.1)


def trial(seed, truth, sigma=0.1):
    """Each member has a level of its own."""
    generator, leads = np.random.default_rng(seed), np.linspace(2, 60, 150)
    names = ("mean", "statistical", "market")
    members = {name: np.full(150, generator.normal(1, 0.3)) for name in names}
    levels = np.array([0.05, 0.3, 0.5, 0.7, 0.95])
    quantiles = members["mean"][:, None] + 0.1 * ndtri(levels)
    actual = truth(members) + generator.normal(0, sigma, 150)
    return Trial(leads, levels, quantiles, members | {"quoted": np.zeros(150)}, actual)


def test_weights_follow_the_past_loss_where_there_is_any_and_else_stay():
    assert learnt_weights([]) is PRIOR
    seen = LEAD_DAYS <= 60
    for name, share in (("statistical", 1), ("mean", 0)):
        learnt = learnt_weights([trial(n, lambda m, name=name: m[name]) for n in range(60)])
        left = np.abs(learnt.statistical - share) / np.abs(PRIOR.statistical - share)
        assert (left[seen] < 0.9).all()
        assert learnt.statistical[~seen] == pytest.approx(PRIOR.statistical[~seen])
        assert learnt.futures == pytest.approx(PRIOR.futures)


def test_bands_that_were_too_narrow_widen_and_futures_that_were_right_gain():
    def sure(each):
        return replace(each, members=each.members | {"quoted": np.ones(150)})

    right = learnt_weights([sure(trial(n, lambda m: m["market"])) for n in range(60)])
    assert (right.futures[:5] > PRIOR.futures[:5] + 0.2).all()
    assert (right.spread[:5] > PRIOR.spread[:5]).all()


@cache
def members_of(months, *quotes):
    rows = [(DAY - timedelta(days=1), *quote) for quote in quotes]
    names = ["trade_date", "delivery_start", "delivery_end", "price_eur_mwh"]
    futures = {"power_futures": pl.DataFrame(rows, names, orient="row")} if rows else {}
    span = Span(DAY, months)
    history, hours = history_at(simulated_tables() | futures, span.origin), span.hours()
    daily = 80 + 30 * np.sin(2 * np.pi * np.arange(len(hours)) / 24)
    solved = SimpleNamespace(hours=hours, quantiles=daily[:, None] + 10 * SCORES)
    return hours, Members.of(Task(history, WEEK, span.first_day), span, solved, np.full(500, -8.0))


QUOTES = (date(2023, 3, 1), date(2023, 3, 31), 40.0), (date(2023, 7, 1), date(2023, 9, 30), 150.0)


def test_the_market_has_each_quote_and_a_say_only_around_them():
    hours, members = members_of(7, *QUOTES)

    def within(first, last):
        return hours.is_between(first.start, last.end, "left").to_numpy()

    march, may, summer = (
        within(Month(2023, a), Month(2023, b)) for a, b in ((3, 3), (5, 5), (7, 9))
    )
    assert members.market[march].mean() == pytest.approx(40, abs=0.05)
    assert members.market[summer].mean() == pytest.approx(150, abs=0.5)
    assert members.implied[summer].mean() == pytest.approx(150)
    assert np.array_equal(np.isfinite(members.implied), march | summer)
    assert (members.quoted[march].min(), members.quoted[may].max()) == (1, 0)
    assert np.abs(np.diff(members.quoted)).max() < 0.01


def test_a_short_outlook_has_the_first_hours_of_a_long_one_although_it_cuts_a_future():
    (hours, short), (_, long) = members_of(5, *QUOTES), members_of(7, *QUOTES)
    for name, values in vars(short).items():
        np.testing.assert_array_equal(values, getattr(long, name)[: len(hours)])


def test_the_recent_error_fades_and_the_statistical_models_hand_over_without_a_step():
    hours, members = members_of(5)
    days = day_numbers(hours)
    equilibrium, statistical = (
        np.bincount(days, each) / np.bincount(days)
        for each in (members.equilibrium, members.statistical)
    )
    assert equilibrium[[0, 14, 120]] == pytest.approx(
        80 - 4 * np.exp([-0.1, -31 / 30, -8]), abs=0.05
    )
    weekly = np.convolve(statistical, np.ones(7) / 7, "valid")
    assert np.abs(np.diff(weekly[20:70])).max() < 0.02 * weekly.mean()
    assert not members.quoted.any()
