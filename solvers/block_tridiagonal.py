"""Cholesky solves with a symmetric block-tridiagonal matrix."""

import numpy as np
import scipy

from solvers.arrays import Floats
from solvers.errors import SolverError

# Near an optimum, rounding can cost a Newton matrix its definiteness.
_DIAGONAL_BOOSTS = (0.0, 1e-14, 1e-12, 1e-10, 1e-8)


class BlockTridiagonal:
    """A factorised positive definite matrix, given by its diagonal blocks and those below them."""

    def __init__(self, diagonal: Floats, below: Floats) -> None:
        count, size, _ = diagonal.shape
        block_columns = np.zeros((count, 3 * size, size))
        block_columns[:, :size] = diagonal
        block_columns[:-1, size : 2 * size] = below
        # LAPACK's band storage slides each column up until it starts at the diagonal.
        column = np.arange(size)[:, None]
        depth = np.arange(min(count, 2) * size)
        band = block_columns[:, column + depth, column].reshape(count * size, -1).T
        main_diagonal = band[0].copy()
        for boost in _DIAGONAL_BOOSTS:
            band[0] = main_diagonal * (1 + boost)
            self._factor, failed_pivot = scipy.linalg.lapack.dpbtrf(band, lower=True)
            if not failed_pivot:
                return
        raise SolverError("The Newton matrix is not positive definite.")

    def solve(self, right_side: Floats) -> Floats:
        """The solution, with one row per block like `right_side`."""
        solution: Floats
        solution, _ = scipy.linalg.lapack.dpbtrs(self._factor, right_side.ravel(), lower=True)
        return solution.reshape(right_side.shape)
