"""Small markets for the tests of the equilibrium."""

from itertools import combinations

import numpy as np

from solvers.equilibrium.market import PORTUGAL, SPAIN, Market, Structure
from solvers.equilibrium.solve import compile_structure, solve_market

FLOOR, CAP = -500.0, 3000.0


def structure_of(states, zones, owners):
    return Structure(states, tuple(combinations(range(states), 2)), tuple(zones), tuple(owners))


def in_spain(values):
    """By zone, with nothing in Portugal."""
    return np.array([values, np.zeros_like(values)], dtype=float)


def clear_spain(demand, variable_cost, capacity, owners=None, **features):
    """The equilibrium of Spain alone. States are equally long, and each block is a company."""
    blocks, states = len(variable_cost), len(demand)
    usual = {"share": np.full(states, 1 / states), "price_floor": FLOOR, "price_cap": CAP}
    market = Market(
        demand=in_spain(demand), capacity=capacity, variable_cost=variable_cost, **usual | features
    )
    return solve(
        structure_of(states, [SPAIN] * blocks, owners or range(blocks)), market
    ).equilibrium


def solve(structure, market, back_end="piqp"):
    return solve_market(compile_structure(structure), market, [back_end])


SMALL = structure_of(3, [SPAIN, SPAIN, SPAIN, PORTUGAL, PORTUGAL], [0, 0, 1, 1, 2])


def random_market(seed, structure=SMALL):
    """A market with every feature switched on."""
    draw = np.random.default_rng(seed).uniform
    states, blocks, pairs = structure.states, len(structure.block_zones), len(structure.pairs)
    hours, size = draw(1, 3, states), np.array([1.0, 0.3])
    return Market(
        share=hours / hours.sum(),
        demand=size[:, None] * draw(8, 24, (2, states)),
        price_floor=FLOOR,
        price_cap=CAP,
        capacity=draw(25, 40, blocks) / blocks,
        variable_cost=draw(30, 80, blocks),
        no_load_cost=draw(2, 8, blocks),
        start_cost=draw(20, 120, blocks),
        minimum_load=draw(0.2, 0.5, blocks),
        conjecture=draw(0.5, 6, structure.companies),
        forward_moves=draw(0.01, 0.1, pairs) / states,
        backward_moves=draw(0.01, 0.1, pairs) / states,
        renewables=size[:, None] * draw(0, 14, (2, states)),
        renewable_bid=draw(-2, 2),
        renewable_slope=draw(0.2, 2, 2),
        flexible_base=size * draw(1, 2, 2),
        base_bid=draw(15, 25),
        base_slope=draw(5, 15, 2),
        turbine_power=size * draw(3, 6, 2),
        inflow=size * draw(0.5, 2, 2),
        stock=size * draw(2, 8, 2),
        usual_gain=size * draw(-0.5, 0.5, 2),
        water_value=draw(35, 70, 2),
        water_value_slope=draw(5, 20, 2),
        release_slope=draw(1, 6, 2),
        storage_power=size * draw(0.5, 2, (2, 2)),
        storage_throughput=size * draw(0.1, 0.5, (2, 2)),
        storage_efficiency=draw(0.7, 0.9, 2),
        storage_slope=draw(2, 8, (2, 2)),
        portugal_line=draw(0.5, 4),
        france_line=draw(1, 3),
        france_price=draw(20, 100, states),
        france_slope=draw(2, 8),
    )
