import numpy as np
import pytest

from solvers.block_tridiagonal import BlockTridiagonal
from solvers.errors import SolverError


@pytest.mark.parametrize(("count", "size"), [(1, 1), (1, 4), (2, 3), (5, 1), (6, 4)])
def test_solves_the_dense_system(count, size):
    rng = np.random.default_rng(count + size)
    roots = rng.normal(size=(count, size, size))
    diagonal = roots @ roots.mT + 20 * np.eye(size)
    below = rng.normal(size=(count - 1, size, size))
    dense = np.zeros((count, size, count, size))
    for block in range(count):
        dense[block, :, block] = diagonal[block]
    for block in range(count - 1):
        dense[block + 1, :, block] = below[block]
        dense[block, :, block + 1] = below[block].T
    right_side = rng.normal(size=(count, size))

    solution = BlockTridiagonal(diagonal, below).solve(right_side)

    np.testing.assert_allclose(np.tensordot(dense, solution), right_side, atol=1e-12)


def test_an_indefinite_matrix_is_refused():
    with pytest.raises(SolverError, match="not positive definite"):
        BlockTridiagonal(np.ones((2, 1, 1)), np.full((1, 1, 1), 2.0))
