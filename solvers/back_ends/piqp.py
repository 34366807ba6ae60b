"""PIQP, a proximal interior-point solver and the quickest here."""

import numpy as np
import piqp

from solvers.errors import SolverError
from solvers.programme import QuadraticProgramme, Solution


def solve(programme: QuadraticProgramme) -> Solution:
    solver = piqp.SparseSolver()
    solver.setup(
        P=programme.quadratic,
        c=programme.linear,
        A=programme.equalities,
        b=programme.targets,
        G=programme.inequalities,
        h_u=programme.limits,
        x_l=programme.lower,
        x_u=programme.upper,
    )
    status = solver.solve()
    if status != piqp.PIQP_SOLVED:
        raise SolverError(f"PIQP stopped with {status.name}")
    return Solution(np.array(solver.result.x), -np.array(solver.result.y))
