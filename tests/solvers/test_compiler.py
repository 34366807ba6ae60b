from dataclasses import fields, replace

import numpy as np
import pyomo.environ as pyo
import pytest

from solvers.back_ends import piqp
from solvers.compiler import compile_model
from solvers.equilibrium.formulation import formulate
from solvers.equilibrium.market import Market
from solvers.equilibrium.solve import compile_structure
from solvers.errors import SolverError
from tests.solvers.markets import SMALL, random_market, solve


def model_with(objective, sense=pyo.minimize, **rows):
    m = pyo.ConcreteModel()
    m.a = pyo.Param(mutable=True, initialize=1.0)
    m.b = pyo.Param(mutable=True, initialize=1.0)
    m.x = pyo.Var(bounds=(-m.a, None))
    m.y = pyo.Var(within=pyo.NonNegativeReals, bounds=(None, m.a * m.b))
    m.cost = pyo.Objective(expr=objective(m), sense=sense)
    for name, row in rows.items():
        m.add_component(name, pyo.Constraint(rule=row))
    return m


def test_matrices_of_a_model_multiplied_out_by_hand():
    model = model_with(
        lambda m: m.a * (m.x - m.b * m.y + 1) ** 2 - m.y,
        total=lambda m: m.x + 2 * m.y + 1 == m.a + m.b,
        below=lambda m: m.b * m.x <= m.y + 7,
        above=lambda m: m.x + m.y >= m.a,
    )
    programme = compile_model(model).instantiate({"a": 2, "b": 3}).programme
    assert programme.quadratic.toarray().tolist() == [[4, -12], [-12, 36]]
    assert programme.linear.tolist() == [4, -13]
    assert programme.equalities.toarray().tolist() == [[1, 2]]
    assert programme.targets.tolist() == [4]
    assert programme.inequalities.toarray().tolist() == [[3, -1], [-1, -1]]
    assert programme.limits.tolist() == [7, -2]
    assert (programme.lower.tolist(), programme.upper.tolist()) == ([-2, 0], [np.inf, 6])


@pytest.mark.parametrize("row", [lambda m: m.x == m.b, lambda m: m.b == m.x])
def test_a_dual_is_per_unit_of_the_constant_side_wherever_it_is_written(row):
    model = model_with(lambda m: m.x**2 + m.y, fixed=row)
    solution = piqp.solve(compile_model(model).instantiate({"a": 1, "b": 3}).programme)
    assert solution.duals == pytest.approx([6], abs=1e-6)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (model_with(lambda m: m.x * m.x * m.y), "not quadratic"),
        (model_with(lambda m: pyo.exp(m.x)), "not a polynomial"),
        (model_with(lambda m: m.x / m.a), "not a polynomial"),
        (model_with(lambda m: m.x, curved=lambda m: m.x * m.y <= 1), "curved is not linear"),
        (model_with(lambda m: m.x, pyo.maximize), "minimised"),
    ],
)
def test_what_cannot_be_compiled_is_refused(model, message):
    with pytest.raises(ValueError, match=message):
        compile_model(model)


def test_the_equilibriums_parameters_are_the_fields_of_a_market():
    assert set(compile_structure(SMALL).parameters) == {field.name for field in fields(Market)}


@pytest.mark.parametrize("seed", range(2))
def test_the_equilibriums_matrices_match_pyomos_own_evaluation(seed):
    market, model, template = random_market(seed), formulate(SMALL), compile_structure(SMALL)
    programme = template.instantiate(vars(market)).programme
    for name, values in vars(market).items():
        for index, parameter in model.component(name).items():
            parameter.set_value(float(values if index is None else values[index]))

    def place(x):
        for name, positions in template.variables.items():
            for index, variable in model.component(name).items():
                variable.set_value(x[positions[index]], skip_validation=True)
        return pyo.value(model.effective_cost)

    x = np.random.default_rng(seed).normal(size=len(programme.linear))
    constant = place(np.zeros_like(x))
    assert programme.objective(x) == pytest.approx(place(x) - constant)
    assert (programme.quadratic != programme.quadratic.T).nnz == 0

    rows = list(model.component_data_objects(pyo.Constraint))
    excess = [pyo.value(row.body) - pyo.value(row.upper) for row in rows if row.equality]
    assert programme.equalities @ x - programme.targets == pytest.approx(excess)
    slack = [row.slack() for row in rows if not row.equality]
    assert programme.limits - programme.inequalities @ x == pytest.approx(slack)

    bounds = np.array([v.bounds for v in model.component_data_objects(pyo.Var)], dtype=float)
    assert programme.lower == pytest.approx(np.nan_to_num(bounds[:, 0], nan=-np.inf))
    assert programme.upper == pytest.approx(np.nan_to_num(bounds[:, 1], nan=np.inf))


@pytest.mark.parametrize("seed", range(3))
def test_dropping_the_starts_of_moves_that_never_happen_changes_nothing(seed):
    def solved_with(rate):
        market = random_market(seed)
        market.forward_moves[1] = market.backward_moves[1] = rate
        return solve(SMALL, market)

    dropped, whole = solved_with(0), solved_with(1e-8)
    assert whole.instance.kept.all()
    gone = np.isnan(dropped.instance.expand(dropped.solution.x))
    assert np.flatnonzero(gone).tolist() == dropped.template.variables["started"][:, 1].tolist()
    assert (
        len(whole.instance.programme.limits) - len(dropped.instance.programme.limits) == gone.sum()
    )
    assert dropped.equilibrium.price == pytest.approx(whole.equilibrium.price, abs=1e-3)
    assert dropped.equilibrium.output == pytest.approx(whole.equilibrium.output, abs=1e-3)


@pytest.mark.parametrize(
    ("cost", "weight", "upper", "dropped"),
    [(0, 1, None, True), (2, 1, None, False), (0, -1, None, False), (0, 1, 5, False)],
)
def test_a_slack_goes_only_if_it_is_free_unbounded_and_relaxes_its_row(
    cost, weight, upper, dropped
):
    model = model_with(
        lambda m: m.x**2 + m.a * m.y, soft=lambda m: m.x <= m.b * m.y, hard=lambda m: m.x <= 9
    )
    model.y.setub(upper)
    instance = compile_model(model).instantiate({"a": cost, "b": weight})
    assert instance.kept.tolist() == [True, not dropped]
    assert instance.programme.limits.tolist() == ([9] if dropped else [0, 9])


def test_inputs_that_are_not_finite_are_named():
    market = replace(random_market(0), inflow=np.array([1, np.nan]), france_line=np.inf)
    with pytest.raises(SolverError, match=r"not finite: inflow, france_line$"):
        solve(SMALL, market)
