import pickle
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from scipy.sparse import csc_matrix

from solvers.back_ends import BACK_ENDS, back_end, clarabel, piqp
from solvers.equilibrium.market import PORTUGAL, SPAIN
from solvers.equilibrium.solve import compile_structure, solve_market
from solvers.errors import BackEndUnavailableError, SolverError
from solvers.programme import QuadraticProgramme
from tests.solvers.markets import SMALL, random_market, solve, structure_of

needs_gurobi = pytest.mark.skipif(find_spec("gurobipy") is None, reason="gurobipy is not installed")
EVERY = [pytest.param(name, marks=[needs_gurobi] * (name == "gurobi")) for name in BACK_ENDS]
FULL_SIZE = structure_of(16, [SPAIN] * 8 + [PORTUGAL] * 2, [0, 0, 1, 1, 2, 2, 3, 4, 3, 4])

# Minimise x² + xy + y² + z with x + y + z = 6, x ≤ y − 1 and z ≤ 2.
BY_HAND = QuadraticProgramme(
    quadratic=csc_matrix([[2.0, 1, 0], [1, 2, 0], [0, 0, 0]]),
    linear=np.array([0.0, 0, 1]),
    equalities=csc_matrix([[1.0, 1, 1]]),
    targets=np.array([6.0]),
    inequalities=csc_matrix([[1.0, -1, 0]]),
    limits=np.array([-1.0]),
    lower=np.array([-np.inf, 0, -np.inf]),
    upper=np.array([np.inf, np.inf, 2]),
)


@pytest.mark.parametrize("name", EVERY)
def test_a_programme_solved_by_hand(name):
    solution = back_end(name)(BY_HAND)
    assert solution.x == pytest.approx([1.5, 2.5, 2], abs=1e-5)
    # With t = x + y the objective is (3t² + 1) / 4 + 2.
    assert BY_HAND.objective(solution.x) == pytest.approx(14.25, abs=1e-5)
    assert solution.duals == pytest.approx([6], abs=1e-5)


@pytest.mark.parametrize("name", EVERY)
def test_an_infeasible_programme_raises_with_the_solvers_name(name):
    with pytest.raises(SolverError, match=f"(?i){name} stopped with"):
        back_end(name)(replace(BY_HAND, upper=np.ones(3)))


@pytest.mark.parametrize("name", EVERY[1:])
@pytest.mark.parametrize("seed", range(4))
def test_the_back_ends_agree_on_a_small_market(name, seed, capfd):
    default, other = (solve(SMALL, random_market(seed), chosen) for chosen in ("piqp", name))
    programme = default.instance.programme
    assert len(programme.linear) < 200
    assert other.back_end == name
    assert other.equilibrium.price == pytest.approx(default.equilibrium.price, abs=0.01)
    assert other.equilibrium.output == pytest.approx(default.equilibrium.output, abs=0.01)
    objectives = [programme.objective(solved.solution.x) for solved in (default, other)]
    assert objectives[0] == pytest.approx(objectives[1], abs=1e-3)
    assert capfd.readouterr() == ("", "")


def test_the_open_back_ends_agree_on_a_full_size_market():
    market = random_market(1, FULL_SIZE)
    first, second = (solve(FULL_SIZE, market, name).equilibrium for name in ("piqp", "clarabel"))
    assert first.price == pytest.approx(second.price, abs=0.02)


@needs_gurobi
def test_a_licence_that_is_too_small_is_named_and_not_hidden_by_the_fallback():
    template, market = compile_structure(FULL_SIZE), random_market(1, FULL_SIZE)
    size = len(template.instantiate(vars(market)).programme.linear)
    try:
        solved = solve_market(template, market, ["gurobi", "clarabel"])
    except BackEndUnavailableError as error:
        message = str(error)
    else:
        assert solved.back_end == "gurobi"
        pytest.skip("this Gurobi licence has no size limit")
    assert f"licence is too small for this market's {size:,} variables" in message
    assert 'back_end = "piqp"' in message


def test_an_absent_gurobi_is_named_with_its_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(BackEndUnavailableError, match=r"not installed.*`gurobi` extra.*piqp"):
        solve_market(compile_structure(SMALL), random_market(0), ["gurobi", "clarabel"])


@needs_gurobi
def test_a_missing_licence_is_named_with_its_remedy(monkeypatch):
    import gurobipy

    def unlicensed(**_):
        raise gurobipy.GurobiError(gurobipy.GRB.Error.NO_LICENSE, "expired")

    monkeypatch.setattr(gurobipy, "Env", unlicensed)
    with pytest.raises(BackEndUnavailableError, match=r"no valid licence.*piqp"):
        back_end("gurobi")(BY_HAND)


def failing(reason):
    def stop(programme):
        raise SolverError(reason)

    return stop


def test_a_fallback_is_recorded_with_the_reason(monkeypatch):
    template, market, order = compile_structure(SMALL), random_market(0), ["piqp", "clarabel"]
    direct = solve_market(template, market, order)
    monkeypatch.setattr(piqp, "solve", failing("stalled"))
    rescued = solve_market(template, market, order)
    assert (direct.back_end, direct.failures) == ("piqp", ())
    assert (rescued.back_end, rescued.failures) == ("clarabel", ("stalled",))
    assert rescued.equilibrium.price == pytest.approx(direct.equilibrium.price, abs=0.01)


def test_when_all_back_ends_fail_every_reason_is_given(monkeypatch):
    monkeypatch.setattr(piqp, "solve", failing("stalled"))
    monkeypatch.setattr(clarabel, "solve", failing("diverged"))
    with pytest.raises(SolverError, match="stalled; diverged"):
        solve_market(compile_structure(SMALL), random_market(0), ["piqp", "clarabel"])


def test_a_worker_solves_a_pickled_template_without_pyomo(pytestconfig):
    market = random_market(0)
    worker = (
        "import pickle, sys; from solvers.equilibrium.solve import solve_market;"
        "solved = solve_market(*pickle.load(sys.stdin.buffer), ['piqp']);"
        "print('pyomo' in sys.modules, solved.equilibrium.price.tolist())"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", worker],
        input=pickle.dumps((compile_structure(SMALL), market)),
        cwd=pytestconfig.rootpath,
    )
    assert printed.decode().strip() == f"False {solve(SMALL, market).equilibrium.price.tolist()}"
