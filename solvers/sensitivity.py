"""How an optimum moves when the programme does, for the price of one factorisation."""

import numpy as np
import scipy

from solvers.arrays import Floats
from solvers.programme import QuadraticProgramme, Shifts, Solution

# Each inequality acts as a spring, as on an interior-point path: rigid where it binds and
# negligible a short way off. The ridge keeps degenerate optima solvable.
_BARRIER = 1e-6
_NEAREST_SLACK = 1e-6
_RIDGE = 1e-9


def first_order_changes(
    programme: QuadraticProgramme, solution: Solution, shifts: Shifts
) -> tuple[Floats, Floats]:
    """The changes in `x` and in the duals, one row for each nearby programme.

    It linearises the optimality conditions.
    """
    x, inequalities = solution.x, programme.inequalities
    lower, upper = _stiffness(x - programme.lower), _stiffness(programme.upper - x)
    springs = inequalities.copy()
    springs.data *= _stiffness(programme.limits - inequalities @ x)[springs.indices]
    pull = springs.T @ shifts.limits + lower[:, None] * shifts.lower + upper[:, None] * shifts.upper
    forces = np.concatenate([pull - shifts.gradient, shifts.shortfall])

    curvature = (programme.quadratic + springs.T @ inequalities).tocoo()
    equalities = programme.equalities.tocoo()
    diagonal = np.concatenate([lower + upper + _RIDGE, np.full(len(programme.targets), -_RIDGE)])
    every, below = np.arange(len(diagonal)), len(x) + equalities.row
    # Entry by entry, since stacking the blocks takes as long as factorising them.
    entries = np.concatenate([curvature.data, diagonal, equalities.data, equalities.data])
    rows = np.concatenate([curvature.row, every, below, equalities.col])
    columns = np.concatenate([curvature.col, every, equalities.col, below])
    system = scipy.sparse.csc_matrix((entries, (rows, columns)))
    # The factors are too sparse to gain from wider panels.
    factors = scipy.sparse.linalg.splu(system, permc_spec="MMD_AT_PLUS_A", panel_size=1)
    changes = factors.solve(forces).T
    return changes[:, : len(x)], -changes[:, len(x) :]


def _stiffness(slack: Floats) -> Floats:
    stiffness: Floats = _BARRIER / np.maximum(slack, _NEAREST_SLACK) ** 2
    return stiffness
