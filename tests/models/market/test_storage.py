from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from models.market.states import States
from models.market.storage import DISCHARGE_HOURS_A_DAY, EFFICIENCY, Cuts
from solvers.equilibrium.market import BATTERY, PUMPED, SPAIN, Market
from tests.solvers.markets import CAP, FLOOR, in_spain, solve, structure_of

DAYS = np.arange(48) // 24


def cuts_of(of_hour):
    return Cuts.of(States(of_hour, of_hour.max() + 1), of_hour.astype(float), DAYS)


def test_a_windy_day_charges_pumped_water_for_a_calm_one_but_no_battery():
    reach = 48 * cuts_of(DAYS).reach[:, 0]
    assert (reach[PUMPED], reach[BATTERY]) == pytest.approx((DISCHARGE_HOURS_A_DAY[PUMPED], 0))


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 2**32))
def test_a_batterys_reach_is_what_an_hourly_programme_can_move(seed):
    generator = np.random.default_rng(seed)
    of_hour = np.append(generator.choice(4, 44, p=generator.dirichlet([0.5] * 4)), range(4))
    cuts, efficiency = cuts_of(of_hour), EFFICIENCY[BATTERY]
    by_day = np.eye(2)[DAYS].T
    for above, reach in zip(cuts.above, cuts.reach[BATTERY], strict=True):
        dear = above[of_hour]
        best = linprog(
            np.append(efficiency * dear, -dear),
            A_ub=np.block([[-efficiency * by_day, by_day], [0 * by_day, by_day]]),
            b_ub=[0, 0, *[DISCHARGE_HOURS_A_DAY[BATTERY]] * 2],
            bounds=(0, 1),
        )
        assert 48 * reach == pytest.approx(-best.fun, abs=1e-6)


@pytest.mark.parametrize(("overreach_cost", "discharged"), [(CAP, 0.2), (0, 1)])
def test_the_equilibrium_moves_no_more_than_the_reach(overreach_cost, discharged):
    power = np.array([[0.0, 0], [1, 0]])
    market = Market(
        np.full(2, 0.5),
        in_spain([2, 9]),
        FLOOR,
        CAP,
        capacity=5,
        variable_cost=np.array([10, 90]),
        storage_power=power,
        storage_throughput=power,
        above_cut=np.array([[0, 1]]),
        storage_reach=0.1,
        overreach_cost=overreach_cost * power[..., None],
    )
    result = solve(replace(structure_of(2, [SPAIN] * 2, [0, 1]), cuts=1), market).equilibrium
    moved = (result.discharge - result.charge)[BATTERY, SPAIN]
    assert moved == pytest.approx([-discharged, discharged], abs=1e-5)
