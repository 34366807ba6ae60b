from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

from solvers.equilibrium.market import BATTERY, PORTUGAL, PUMPED, SPAIN, Market
from tests.solvers.markets import (
    CAP,
    FLOOR,
    SMALL,
    clear_spain,
    in_spain,
    random_market,
    solve,
    structure_of,
)

quick = settings(derandomize=True, deadline=None, max_examples=30, database=None)
seeds = st.integers(0, 2**32)


def near(expected):
    return pytest.approx(np.asarray(expected, dtype=float), abs=1e-3)


class TestCompetition:
    def test_price_takers_clear_at_the_cost_of_the_marginal_block(self):
        result = clear_spain([2, 6, 11], [50, 20, 90], [5, 4, 6], share=np.array([0.2, 0.7, 0.1]))
        assert result.price[SPAIN] == near([20, 50, 90])
        assert result.output == near([[0, 2, 5], [2, 4, 4], [0, 0, 2]])

    def test_unequal_companies_meet_the_closed_form(self):
        cost, theta, demand = np.array([20, 30, 45]), np.array([2, 4, 5]), np.array([25, 40])
        price = (demand + (cost / theta).sum()) / (1 / theta).sum()
        result = clear_spain(demand, cost, 100, conjecture=theta)
        assert result.price[SPAIN] == near(price)
        assert result.output == near((price - cost[:, None]) / theta[:, None])

    def test_a_conjecture_equal_to_the_slope_of_demand_gives_textbook_cournot(self):
        cost, intercept, slope = np.array([10, 16, 25]), 109, 3
        # Exports to France are the linear demand.
        france = {"france_line": 100, "france_price": intercept, "france_slope": slope}
        result = clear_spain([0], cost, 100, conjecture=slope, **france)
        price = (intercept + cost.sum()) / (len(cost) + 1)
        assert result.price[SPAIN] == near([price])
        assert result.output[:, 0] == near((price - cost) / slope)

    def test_a_dear_company_stays_out_and_a_small_one_runs_flat_out(self):
        result = clear_spain([12], [20, 10, 60], [100, 2, 100], conjecture=2)
        assert result.price[SPAIN] == near([20 + 2 * 10])
        assert result.output[:, 0] == near([10, 2, 0])

    def test_a_company_marks_up_on_the_output_of_all_its_blocks(self):
        result = clear_spain([7], [20, 30], [4, 10], owners=[0, 0], conjecture=2)
        assert result.price[SPAIN] == near([30 + 2 * 7])

    @pytest.mark.parametrize("seed", range(4))
    @pytest.mark.parametrize("company", range(SMALL.companies))
    def test_no_company_gains_by_deviating_under_its_conjecture(self, seed, company):
        market = random_market(seed)
        result = solve(SMALL, market).equilibrium
        own = np.flatnonzero(np.array(SMALL.block_owners) == company)
        profit, best = best_response(market, result, own, market.conjecture[company])
        starts = np.maximum(rises(result.committed[own]), 0)
        held = profit(result.output[own], result.committed[own], starts)
        assert best["profit"] == pytest.approx(held, abs=1e-3)
        assert best["output"] == pytest.approx(result.output[own].sum(axis=0), abs=0.02)


def rises(committed):
    """(block, from state, to state)."""
    return committed[:, None, :] - committed[:, :, None]


def best_response(market, result, own, theta):
    """A company's profit, and its best plan by SLSQP, with a start for each direction of a move."""
    blocks, states = len(own), SMALL.states
    moves = np.zeros((states, states))
    for pair, (first, second) in enumerate(SMALL.pairs):
        moves[first, second] = market.forward_moves[pair]
        moves[second, first] = market.backward_moves[pair]
    prices = result.price[np.array(SMALL.block_zones)[own]]

    def profit(output, committed, starts):
        expected = prices - theta * (output - result.output[own]).sum(axis=0)
        margin = (expected - market.variable_cost[own, None]) * output
        hourly = (margin - market.no_load_cost[own, None] * committed).sum(axis=0)
        return hourly @ market.share - market.start_cost[own] @ (starts * moves).sum(axis=(1, 2))

    def plan(x):
        table = x.reshape(blocks, states + 2, states)
        return table[:, 0], table[:, 1], table[:, 2:]

    def margins(x):
        output, committed, starts = plan(x)
        lowest = market.minimum_load[own, None] * committed
        return np.concatenate(
            [committed - output, output - lowest, starts - rises(committed)], None
        )

    each = (states + 2) * states
    best = minimize(
        lambda x: -profit(*plan(x)),
        np.zeros(blocks * each),
        method="SLSQP",
        bounds=[(0, capacity) for capacity in market.capacity[own].repeat(each)],
        constraints=LinearConstraint(np.transpose([*map(margins, np.eye(blocks * each))]), lb=0),
        options={"ftol": 1e-9, "maxiter": 300},
    )
    return profit, {"profit": -best.fun, "output": plan(best.x)[0].sum(axis=0)}


class TestCommitment:
    """One block serves 2 GW and 8 GW. A MW started costs each peak hour start_cost · moves / ½."""

    def clear(self, demand=(2, 8), **features):
        usual = {"no_load_cost": 4, "forward_moves": 0.05, "backward_moves": 0.05}
        return clear_spain(demand, [40], 10, **usual | features)

    def test_with_free_starts_only_what_runs_is_committed_and_pays_no_load(self):
        result = self.clear(minimum_load=0.5)
        assert result.committed[0] == near([2, 8])
        assert result.price[SPAIN] == near([44, 44])

    def test_a_cheap_start_raises_the_peak_and_lowers_the_valley(self):
        result = self.clear(minimum_load=0.5, start_cost=30)
        assert result.committed[0] == near([2, 8])
        assert result.price[SPAIN] == near([44 - 3, 44 + 3])

    def test_a_dear_start_keeps_plant_on_down_to_its_minimum_load(self):
        result = self.clear(minimum_load=0.5, start_cost=100)
        assert result.committed[0] == near([4, 8])
        assert result.price[SPAIN] == near([40 + (4 - 10) / 0.5, 44 + 10])

    def test_without_a_minimum_load_the_peak_pays_for_idling_through_the_valley(self):
        result = self.clear(start_cost=100)
        assert result.committed[0] == near([8, 8])
        assert result.price[SPAIN] == near([40, 48])

    @pytest.mark.parametrize(("demand", "prices"), [((2, 8), (43, 45)), ((8, 2), (47, 41))])
    def test_only_moves_towards_the_higher_commitment_cost_a_start(self, demand, prices):
        result = self.clear(demand, start_cost=10, forward_moves=0.05, backward_moves=0.15)
        assert result.price[SPAIN] == near(prices)


class TestReservoirs:
    """Thermal plant costs 60. Water is worth 40, and 10 more for each GW drawn from the stock."""

    def clear(self, demand, **features):
        usual = {"turbine_power": 10, "inflow": 1, "stock": 10}
        water = {"water_value": 40, "water_value_slope": 10}
        return clear_spain(demand, [60], 20, **usual | water | features)

    @pytest.mark.parametrize(
        ("features", "release", "gain"),
        [
            ({}, 3, -2),
            ({"usual_gain": 0.5}, 2.5, -1.5),
            ({"stock": 0.5}, 1.5, -0.5),
            ({"turbine_power": 2}, 2, -1),
            ({"release_slope": 5}, 2, -1),
            ({"water_value": 90}, 0, 1),
        ],
    )
    def test_water_runs_until_it_is_as_dear_as_thermal_plant(self, features, release, gain):
        result = self.clear([8], **features)
        assert result.price[SPAIN] == near([60])
        assert result.release[SPAIN] == near([release])
        assert result.gain[SPAIN] == near(gain)

    def test_marginal_water_sets_one_price_in_all_states(self):
        result = self.clear([1, 4], share=np.array([0.75, 0.25]))
        assert result.price[SPAIN] == near([40 + 10 * (1.75 - 1)] * 2)

    def test_a_flood_is_stored_until_water_is_worthless_and_the_rest_is_spilled(self):
        result = self.clear([2], inflow=20)
        assert result.price[SPAIN] == near([0])
        assert result.release[SPAIN] == near([2])
        assert result.gain[SPAIN] == near(40 / 10)


@pytest.mark.parametrize("kind", [PUMPED, BATTERY])
class TestStorage:
    """Without storage, 3 GW clear at 20 with 2 GW to spare, and 9 GW clear at 80."""

    def clear(self, kind, power, throughput=10, costs=(20, 80), **features):
        powers, efficiencies = np.zeros((2, 2)), np.full(2, 0.1)
        powers[kind, SPAIN], efficiencies[kind] = power, 0.8
        result = clear_spain(
            [3, 9],
            costs,
            [5, 10],
            storage_power=powers,
            storage_throughput=throughput,
            storage_efficiency=efficiencies,
            **{"turbine_power": 10} | features,
        )
        return result.price[SPAIN], result.charge[kind, SPAIN], result.discharge[kind, SPAIN]

    def test_a_small_store_runs_at_full_power_and_loses_its_share(self, kind):
        assert self.clear(kind, 1) == near([[20, 80], [1, 0], [0, 0.8]])

    def test_a_large_store_narrows_the_spread_to_its_losses(self, kind):
        assert self.clear(kind, 6) == near([[0.8 * 80, 80], [2, 0], [0, 1.6]])

    def test_it_idles_when_the_spread_does_not_cover_the_losses(self, kind):
        assert self.clear(kind, 6, costs=(70, 80)) == near([[70, 80], [0, 0], [0, 0]])

    def test_throughput_limits_the_mean_discharge(self, kind):
        assert self.clear(kind, 6, throughput=0.2) == near([[20, 80], [0.5, 0], [0, 0.4]])

    def test_rising_costs_stop_it_where_the_margin_is_spent(self, kind):
        charge = (0.8 * 80 - 20) / (50 * (1 + 0.8**2))
        expected = [[20, 80], [charge, 0], [0, 0.8 * charge]]
        assert self.clear(kind, 6, storage_slope=50) == near(expected)

    def test_only_pumped_water_needs_the_turbines(self, kind):
        *_, discharge = self.clear(kind, 1, turbine_power=0.3)
        assert discharge == near([0, 0.3 if kind == PUMPED else 0.8])


class TestSurplusAndShortage:
    def test_base_load_backs_off_first_and_then_renewables_down_their_bids(self):
        result = clear_spain(
            [10, 10, 10],
            [60],
            20,
            renewables=in_spain([8, 11, 16]),
            renewable_bid=1,
            renewable_slope=0.5,
            flexible_base=in_spain(2),
            base_bid=30,
            base_slope=10,
        )
        assert result.backed_off[SPAIN] == near([0, 1, 2])
        assert result.curtailed[SPAIN] == near([0, 0, 4])
        assert result.price[SPAIN] == near([60, 30 - 10 * 1, 1 - 0.5 * 4])

    @pytest.mark.parametrize(("floor", "cap"), [(FLOOR, CAP), (0, 180.3)])
    def test_prices_stop_at_the_floor_and_the_cap(self, floor, cap):
        result = clear_spain([-3, 12], [60], 10, price_floor=floor, price_cap=cap)
        assert result.price[SPAIN] == near([floor, cap])
        assert result.dumped[SPAIN] == near([3, 0])
        assert result.unserved[SPAIN] == near([0, 2])

    def test_a_mark_up_cannot_pass_the_cap(self):
        result = clear_spain([9], [60], 10, conjecture=20, price_cap=180)
        assert result.price[SPAIN] == near([180])
        assert result.output[0] == near([(180 - 60) / 20])


class TestExchanges:
    def test_trade_with_france_closes_the_price_gap_or_fills_the_line(self):
        french = np.array([10, 55, 70, 200])
        result = clear_spain([8] * 4, [60], 20, france_line=3, france_price=french, france_slope=5)
        assert result.from_france == near([3, 1, -2, -3])

    @pytest.mark.parametrize(
        ("line", "flow", "prices"), [(10, 4, [30, 30]), (1.5, 1.5, [30, 70]), (0, 0, [30, 70])]
    )
    def test_portugal_buys_cheaper_spanish_power_up_to_the_line(self, line, flow, prices):
        market = Market(np.ones(1), [[10], [4]], FLOOR, CAP, 20, [30, 70], portugal_line=line)
        result = solve(structure_of(1, [SPAIN, PORTUGAL], [0, 1]), market).equilibrium
        assert result.to_portugal == near([flow])
        assert result.price[:, 0] == near(prices)

    @quick
    @given(seeds)
    def test_the_zones_split_only_when_the_line_is_full_towards_the_dearer(self, seed):
        market = random_market(seed)
        result = solve(SMALL, market).equilibrium
        gap = result.price[PORTUGAL] - result.price[SPAIN]
        split = np.abs(gap) > 0.01
        assert result.to_portugal[split] == near(np.sign(gap[split]) * market.portugal_line)
        assert np.abs(result.to_portugal).max() <= market.portugal_line + 1e-6

    def test_the_random_markets_have_both_split_and_coupled_states(self):
        prices = [solve(SMALL, random_market(seed)).equilibrium.price for seed in range(15)]
        assert 0.1 < (np.ptp(prices, axis=1) > 0.01).mean() < 0.9


@pytest.mark.parametrize("seed", range(3))
def test_a_price_is_the_cost_of_more_demand_in_its_zone_and_state(seed):
    market, step = random_market(seed), 1e-2

    def cost(demand):
        solved = solve(SMALL, replace(market, demand=demand))
        return solved.instance.programme.objective(solved.solution.x)

    shifts = step * np.eye(market.demand.size).reshape(-1, *market.demand.shape)
    slopes = [(cost(market.demand + s) - cost(market.demand - s)) / (2 * step) for s in shifts]
    price = solve(SMALL, market).equilibrium.price
    assert price == pytest.approx(np.reshape(slopes, price.shape) / market.share, abs=0.02)


@quick
@given(seeds)
def test_supply_meets_demand_in_each_zone_and_state(seed):
    market = random_market(seed)
    result = solve(SMALL, market).equilibrium
    supply = market.renewables + result.release + (result.discharge - result.charge).sum(axis=0)
    supply += result.unserved - result.curtailed - result.backed_off - result.dumped
    np.add.at(supply, list(SMALL.block_zones), result.output)
    supply += [result.from_france - result.to_portugal, result.to_portugal]
    assert supply == near(market.demand)
