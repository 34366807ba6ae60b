from dataclasses import replace

import numpy as np
import pytest

from solvers.equilibrium.market import SPAIN, Market
from tests.solvers.markets import CAP, FLOOR, SMALL, in_spain, random_market, solve, structure_of

STEP = 1e-3
# Between them they move the quadratic and linear terms, the targets, the limits and the bounds.
MOVED = [
    "conjecture",
    "release_slope",
    "variable_cost",
    "start_cost",
    "water_value",
    "demand",
    "renewables",
    "inflow",
    "turbine_power",
    "capacity",
    "storage_power",
    "france_line",
    "portugal_line",
]


def scaled(market, name, step):
    return replace(market, **{name: getattr(market, name) * (1 + step)})


def test_changes_of_a_duopoly_match_its_closed_form():
    cost, theta = np.array([20.0, 30.0]), np.array([2.0, 6.0])
    market = Market(np.ones(1), in_spain([25]), FLOOR, CAP, 100, cost, conjecture=theta)
    nearby = [replace(market, demand=in_spain([26])), replace(market, variable_cost=[21, 30])]
    changes = solve(structure_of(1, [SPAIN, SPAIN], [0, 1]), market).changes(nearby)
    # The price is (demand + Σ cost/θ) / Σ 1/θ, and each output is (price − cost) / θ.
    assert changes.price[:, SPAIN, 0] == pytest.approx([1.5, 0.75], abs=1e-4)
    expected = np.array([[0.75, 0.25], [-0.125, 0.125]])
    assert changes.output[..., 0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_changes_match_finite_differences(seed):
    market = random_market(seed)
    changes = solve(SMALL, market).changes([scaled(market, name, STEP) for name in MOVED])
    for row, name in enumerate(MOVED):
        up, down = (solve(SMALL, scaled(market, name, step)).equilibrium for step in (STEP, -STEP))
        for result in ("price", "release"):
            expected = (getattr(up, result) - getattr(down, result)) / (2 * STEP)
            found = getattr(changes, result)[row] / STEP
            assert found == pytest.approx(expected, rel=0.02, abs=0.05), (name, result)


def test_the_same_market_changes_nothing():
    market = random_market(0)
    assert not solve(SMALL, market).changes([market]).price.any()


@pytest.mark.parametrize("name", ["minimum_load", "storage_efficiency"])
def test_a_change_inside_the_inequalities_is_refused_and_not_taken_for_none(name):
    market = random_market(0)
    with pytest.raises(ValueError, match="matrix of inequalities"):
        solve(SMALL, market).changes([scaled(market, name, STEP)])
