"""Clarabel, a conic interior-point solver."""

import clarabel
import numpy as np
import scipy

from solvers.errors import SolverError
from solvers.programme import QuadraticProgramme, Solution


def solve(programme: QuadraticProgramme) -> Solution:
    identity = scipy.sparse.identity(len(programme.linear), format="csr")
    floored, capped = np.isfinite(programme.lower), np.isfinite(programme.upper)
    rows = scipy.sparse.vstack(
        [programme.equalities, programme.inequalities, -identity[floored], identity[capped]], "csc"
    )
    sides = np.concatenate(
        [programme.targets, programme.limits, -programme.lower[floored], programme.upper[capped]]
    )
    equalities = len(programme.targets)
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(sides) - equalities)]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    quadratic = scipy.sparse.triu(programme.quadratic, format="csc")
    result = clarabel.DefaultSolver(
        quadratic, programme.linear, rows, sides, cones, settings
    ).solve()
    if result.status != clarabel.SolverStatus.Solved:
        raise SolverError(f"Clarabel stopped with {result.status}")
    return Solution(np.array(result.x), -np.array(result.z[:equalities]))
