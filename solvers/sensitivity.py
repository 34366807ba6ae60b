"""How an optimum moves when the programme does, for the price of one factorisation."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solvers.arrays import Floats
from solvers.programme import QuadraticProgramme, Solution

# Each inequality acts as a spring, as on an interior-point path: rigid where it binds and
# negligible a short way off. The ridge keeps degenerate optima solvable.
_BARRIER = 1e-6
_NEAREST_SLACK = 1e-6
_RIDGE = 1e-9


def first_order_changes(
    programme: QuadraticProgramme, solution: Solution, nearby: Sequence[QuadraticProgramme]
) -> tuple[Floats, Floats]:
    """The changes in `x` and in the duals, one row for each nearby programme of the same shape.

    It linearises the optimality conditions. The nearby programmes may differ in anything but the
    matrix of inequalities.
    """
    x, inequalities = solution.x, programme.inequalities
    if not all(np.array_equal(case.inequalities.data, inequalities.data) for case in nearby):
        raise ValueError("A nearby programme differs in the matrix of inequalities.")
    row_stiffness = _stiffness(programme.limits - inequalities @ x)
    lower_stiffness = _stiffness(x - programme.lower)
    upper_stiffness = _stiffness(programme.upper - x)
    curvature = (
        programme.quadratic
        + inequalities.T @ sparse.diags(row_stiffness) @ inequalities
        + sparse.diags(lower_stiffness + upper_stiffness + _RIDGE)
    )
    ridge = -_RIDGE * sparse.identity(len(programme.targets))
    system = sparse.bmat([[curvature, programme.equalities.T], [programme.equalities, ridge]])

    def imbalance(case: QuadraticProgramme) -> Floats:
        pull = (
            inequalities.T @ (row_stiffness * (case.limits - programme.limits))
            + lower_stiffness * _shift(programme.lower, case.lower)
            + upper_stiffness * _shift(programme.upper, case.upper)
        )
        gradient = case.quadratic @ x + case.linear - solution.duals @ case.equalities
        return np.concatenate([pull - gradient, case.targets - case.equalities @ x])

    forces = np.array([imbalance(case) for case in nearby]) - imbalance(programme)
    changes = splu(system.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(forces.T).T
    return changes[:, : len(x)], -changes[:, len(x) :]


def _stiffness(slack: Floats) -> Floats:
    stiffness: Floats = _BARRIER / np.maximum(slack, _NEAREST_SLACK) ** 2
    return stiffness


def _shift(bound: Floats, moved: Floats) -> Floats:
    shift: Floats = np.subtract(moved, bound, out=np.zeros_like(bound), where=np.isfinite(bound))
    return shift
