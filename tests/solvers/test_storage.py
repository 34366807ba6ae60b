"""A store's schedule, against a programme with its own variables for the state of charge."""

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.storage import Days, schedule


def day(prices, power=1.0, free=0.0, out=None, capacity=2.0, efficiency=0.8, most=2.0, wear=0.0):
    prices = np.array(prices, float)[:, None]
    limits = (power, free, power if out is None else out)
    columns = (np.broadcast_to(np.reshape(each, (-1, 1)), prices.shape) for each in limits)
    return Days(prices, *columns, capacity, efficiency, most, wear)


def margin(days, flows):
    charged, discharged = flows
    bought = (charged - days.free).clip(min=0)
    return ((days.prices - days.wear) * discharged - days.prices * bought).sum()


def best(days):
    model, level, total, sold = highspy.Highs(), 0, 0, 0
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    arrays = (days.prices, days.most_charged, days.free, days.most_discharged)
    for price, most, free, out in np.hstack(arrays).tolist():
        taken, bought, given_back = (model.addVariable(0, top) for top in (free, most - free, out))
        charges, after = model.addBinary(), model.addVariable(0, days.capacity)
        model.addConstr(taken + bought <= most * charges)
        model.addConstr(given_back + out * charges <= out)
        model.addConstr(after + given_back - days.efficiency * (taken + bought) == level)
        total += (price - days.wear) * given_back - price * bought
        level, sold = after, sold + given_back
    model.addConstr(level == 0)
    model.addConstr(sold <= days.most_a_day)
    model.maximize(total)
    return model.getObjectiveValue()


def test_a_day_by_hand():
    charged, discharged = schedule(day([10, 20, 30, 100, 90, 50]))
    assert charged.ravel() == pytest.approx([1, 1, 0.5, 0, 0, 0])
    assert discharged.ravel() == pytest.approx([0, 0, 0, 1, 1, 0])


def test_it_does_not_burn_energy_within_a_period_at_a_negative_price():
    days = day([-100, -100], most=9)
    assert margin(days, schedule(days, exact=True)) == pytest.approx(100 - 80)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([0, -60]), st.sampled_from([3, 12, 25]))
def test_it_is_feasible_and_the_best(seed, lowest, periods):
    random = np.random.default_rng(seed)
    prices = random.uniform(lowest, 100, periods).round(-1)
    free = random.choice([0, 0, 0.4, 1], periods) * (prices >= 0)
    out, store = random.choice([0, 0.5, 1, 1], periods), random.uniform([0.5, 0.6, 0.5], [4, 1, 9])
    out = out * ((free == 0) | (lowest < 0))  # Or free energy could be passed straight on.
    days = day(prices, 1.0, free, out, *store, wear=random.choice([0, 7]))
    for exact in (False, True):
        charged, discharged = flows = schedule(days, exact=exact)
        level = (days.efficiency * charged - discharged).cumsum()
        assert -1e-5 < level.min() <= level.max() < days.capacity + 1e-5
        assert (abs(level[-1]) < 1e-5, (charged * discharged).max()) == (True, 0)
        assert discharged.sum() < days.most_a_day + 1e-5
        if exact or lowest == 0:
            assert margin(days, flows) == pytest.approx(best(days), rel=1e-4, abs=1e-3)


def test_days_side_by_side_get_what_each_gets_alone():
    prices = np.random.default_rng(0).uniform(-5, 100, (24, 2_100))
    days = Days(prices, 0 * prices + 1, 0 * prices, 0 * prices + 1, 4, 0.9, 6, 1)
    together = np.array(schedule(days))
    for at in (0, 1_000, 2_099):
        assert together[..., [at]] == pytest.approx(np.array(schedule(days.only(np.array([at])))))
