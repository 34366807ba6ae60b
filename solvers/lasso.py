"""The lasso for many responses that share their regressors, by ADMM on one Gram matrix."""

import numpy as np

from solvers.arrays import Floats
from solvers.errors import SolverError

_RELAXATION = 1.7
_CHECK_EVERY = 10
# The step that converges fastest on standardised prices grows with the penalty.
_STEP_PER_PENALTY = 20.0


def lasso(
    regressors: Floats,
    responses: Floats,
    penalty: float,
    tolerance: float = 1e-3,
    max_iterations: int = 5_000,
) -> tuple[Floats, Floats]:
    """The intercepts and the (regressor, response) coefficients.

    Each response minimises half its mean squared error plus `penalty` times the sum of
    its absolute coefficients. `tolerance` bounds the coefficients' last change.

    Raises:
        SolverError: If it does not converge.
    """
    centre, level = regressors.mean(axis=0), responses.mean(axis=0)
    root = len(regressors) ** -0.5
    centred = root * (regressors - centre)
    step = _STEP_PER_PENALTY * penalty
    inverse = np.linalg.inv(centred.T @ centred + step * np.eye(len(centre)))
    ridge = inverse @ (centred.T @ (root * (responses - level)))
    inverse *= step
    sparse, dual = np.zeros_like(ridge), np.zeros_like(ridge)
    for iteration in range(1, max_iterations + 1):
        smooth = ridge + inverse @ (sparse - dual)
        moved = _RELAXATION * smooth + (1 - _RELAXATION) * sparse + dual
        dual = moved.clip(-penalty / step, penalty / step)
        previous, sparse = sparse, moved - dual
        if iteration % _CHECK_EVERY == 0:
            change = max(np.abs(sparse - previous).max(), np.abs(sparse - smooth).max())
            if change <= tolerance:
                return level - centre @ sparse, sparse
    raise SolverError(f"The lasso did not converge in {max_iterations} iterations.")
