"""Gurobi, for holders of a licence."""

import numpy as np

from solvers.errors import BackEndUnavailableError, SolverError
from solvers.programme import QuadraticProgramme, Solution

_REMEDY = 'set back_end = "piqp" under [solver] in mibelcast.toml'


def solve(programme: QuadraticProgramme) -> Solution:
    try:
        import gurobipy
    except ImportError as error:
        raise BackEndUnavailableError(
            f"Gurobi is not installed. Install mibelcast's `gurobi` extra, or {_REMEDY}."
        ) from error
    try:
        with (
            gurobipy.Env(params={"OutputFlag": 0, "Threads": 1}) as environment,
            gurobipy.Model(env=environment) as model,
        ):
            x = model.addMVar(len(programme.linear), lb=programme.lower, ub=programme.upper)
            balances = model.addMConstr(programme.equalities, x, "=", programme.targets)
            model.addMConstr(programme.inequalities, x, "<", programme.limits)
            model.setMObjective(0.5 * programme.quadratic, programme.linear, 0.0)
            model.optimize()
            if model.Status != gurobipy.GRB.OPTIMAL:
                raise SolverError(f"Gurobi stopped with status {model.Status}")
            return Solution(np.array(x.X), np.array(balances.Pi))
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise BackEndUnavailableError(
                f"The Gurobi licence is too small for this market's {len(programme.linear):,} "
                f"variables. Install a full licence, or {_REMEDY}."
            ) from error
        if error.errno == gurobipy.GRB.Error.NO_LICENSE:
            raise BackEndUnavailableError(
                f"Gurobi has no valid licence. Install one, or {_REMEDY}."
            ) from error
        raise SolverError(f"Gurobi failed: {error}") from error
