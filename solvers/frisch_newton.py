"""A primal-dual interior-point method for sums of pinball losses.

Each residual is split into its parts above and below the plane. Their multipliers add up to one,
and both parts drop out of the Newton system, which leaves one small block per level. Constraints
tie neighbouring levels only, so the system is block tridiagonal. Steps follow Mehrotra's
predictor-corrector rule.
"""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats
from solvers.block_tridiagonal import BlockTridiagonal
from solvers.errors import SolverError

_GAP_TOLERANCE = 1e-9
_FEASIBILITY_TOLERANCE = 1e-10
_STATIONARITY_TOLERANCE = 1e-6
_STEP_FRACTION = 0.99


@dataclass(frozen=True)
class PinballProgramme:
    """Choose a vector θₖ for each level k, on data scaled so that residuals are about one.

        minimise    Σₖ Σᵢ pinballₖ(responseᵢ − θₖ·regressorsᵢ) + ½ Σₖ ‖shrinkₖ θₖ − targetₖ‖²
        subject to  cone (θₖ₊₁ − θₖ) ≥ 0

    θ may be longer than the list of regressors. Its further entries are auxiliary variables.
    """

    regressors: Floats  # regressors × rows
    response: Floats  # rows
    levels: Floats
    shrink: Floats  # levels × penalty terms × variables
    target: Floats  # levels × penalty terms
    cone: Floats  # constraints × variables


def minimise_pinball(
    programme: PinballProgramme, start: Floats, max_iterations: int = 500
) -> Floats:
    """The optimal θ, as levels × variables. `start` need not satisfy the constraints."""
    iterate = _Iterate(programme, start)
    for _ in range(max_iterations):
        if iterate.is_optimal():
            return iterate.variables
        iterate.advance()
    raise SolverError(
        f"Quantile regression did not converge in {max_iterations} iterations: the relative "
        f"duality gap is {iterate.relative_gap:.1e} and the dual residual {iterate.dual_error:.1e}."
    )


class _Iterate:
    """A strictly interior point.

    All slacks share one vector, and all multipliers another: first the parts of the residuals
    above the planes, then the parts below, then the constraints.
    """

    def __init__(self, programme: PinballProgramme, start: Floats) -> None:
        self._programme = programme
        self._width, self._rows = programme.regressors.shape
        self._curvature = programme.shrink.mT @ programme.shrink
        self._pairs = np.triu_indices(self._width)
        self._products = programme.regressors[self._pairs[0]] * programme.regressors[self._pairs[1]]
        self.variables = start.copy()

        residuals = programme.response - self._planes(start)
        margins = self._margins(start)
        self._slacks = np.empty(2 * residuals.size + margins.size)
        above, below, margin = self._split(self._slacks)
        # A perfectly centred start: every slack times its multiplier is one.
        reach = np.hypot(residuals, 2)
        above[:] = 1 + (reach + residuals) / 2
        below[:] = 1 + (reach - residuals) / 2
        margin[:] = np.maximum(margins, 1)
        self._multipliers = 1 / self._slacks

        # Reused, since fresh arrays of this size cost as much in page faults as in arithmetic.
        self._ratios, self._drift, self._scratch = np.empty((3, self._slacks.size))
        self._slack_step, self._multiplier_step = np.empty((2, self._slacks.size))
        self._measure()

    def is_optimal(self) -> bool:
        return (
            self.relative_gap < _GAP_TOLERANCE
            and self.dual_error < _STATIONARITY_TOLERANCE
            and np.abs(self._infeasibility).max(initial=0) < _FEASIBILITY_TOLERANCE
        )

    def advance(self) -> None:
        slacks, multipliers, drift = self._slacks, self._multipliers, self._drift
        np.divide(slacks, multipliers, out=self._ratios)
        above_ratio, below_ratio, margin_ratio = self._split(self._ratios)
        row_weights = 1 / (above_ratio + below_ratio)
        matrix = self._newton_matrix(row_weights, 1 / margin_ratio)

        # The predictor aims straight at the optimum; how far it gets sets the barrier.
        np.negative(slacks, out=drift)
        self._solve_for_step(matrix, row_weights)
        length = self._step_length()
        second_order = np.multiply(self._slack_step, self._multiplier_step, out=self._scratch)
        gap_left = 1 - length + length**2 * second_order.sum() / self._gap
        # Closing the gap further than needed would only ruin the Newton matrix's conditioning.
        least_gap = _GAP_TOLERANCE / 10 * self._objective_size
        barrier = max(gap_left**3 * self._gap, least_gap) / slacks.size

        # The corrector aims at the central path, and allows for the predictor's curvature.
        np.subtract(barrier, second_order, out=drift)
        drift /= multipliers
        drift -= slacks
        step = self._solve_for_step(matrix, row_weights)
        length = self._step_length()
        self.variables += length * step
        slacks += np.multiply(length, self._slack_step, out=self._scratch)
        multipliers += np.multiply(length, self._multiplier_step, out=self._scratch)
        self._measure()

    def _measure(self) -> None:
        """Update the distances from optimality. The residuals' split is exact from the start."""
        programme = self._programme
        above, below, margin = self._split(self._slacks)
        above_price, _, margin_price = self._split(self._multipliers)
        misses = np.einsum("ktv,kv->kt", programme.shrink, self.variables) - programme.target
        pull = np.einsum("ktv,kt->kv", programme.shrink, misses)
        self._imbalance = self._force(programme.levels[:, None] - above_price, margin_price) - pull
        self._infeasibility = self._margins(self.variables) - margin
        self._gap = float(self._slacks @ self._multipliers)
        if not np.isfinite(self._gap):
            raise SolverError("Quantile regression overflowed: the data span too many magnitudes.")

        loss = programme.levels @ above.sum(axis=1) + (1 - programme.levels) @ below.sum(axis=1)
        self._objective_size = 1 + float(loss + np.vdot(misses, misses) / 2)
        self.relative_gap = self._gap / self._objective_size
        self.dual_error = float(np.abs(self._imbalance).max() / (self._rows + np.abs(pull).max()))

    def _newton_matrix(self, row_weights: Floats, margin_weights: Floats) -> BlockTridiagonal:
        cone, (first, second) = self._programme.cone, self._pairs
        gram = np.zeros_like(self._curvature)
        gram[:, first, second] = gram[:, second, first] = row_weights @ self._products.T
        coupling = (cone.T * margin_weights[:, None, :]) @ cone
        diagonal = gram + self._curvature
        diagonal[1:] += coupling
        diagonal[:-1] += coupling
        return BlockTridiagonal(diagonal, -coupling)

    def _solve_for_step(self, matrix: BlockTridiagonal, row_weights: Floats) -> Floats:
        """Newton's step in θ. Fills in those of the rest: Δslack = drift − ratio × Δmultiplier."""
        above_drift, below_drift, margin_drift = self._split(self._drift)
        above_price, below_price, margin_price = self._split(self._multiplier_step)
        margin_ratio = self._split(self._ratios)[2]
        # First the multipliers' steps if θ stood still, then what its move adds.
        np.subtract(below_drift, above_drift, out=below_price)
        below_price *= row_weights
        margin_price[:] = (margin_drift - self._infeasibility) / margin_ratio
        step = matrix.solve(self._imbalance + self._force(below_price, margin_price))
        below_price -= self._planes(step) * row_weights
        np.negative(below_price, out=above_price)
        margin_price -= self._margins(step) / margin_ratio

        np.multiply(self._ratios, self._multiplier_step, out=self._slack_step)
        np.subtract(self._drift, self._slack_step, out=self._slack_step)
        return step

    def _step_length(self) -> float:
        """The longest step, up to one, that keeps slacks and multipliers clear of zero."""
        steepest_fall = -min(
            np.divide(self._slack_step, self._slacks, out=self._scratch).min(),
            np.divide(self._multiplier_step, self._multipliers, out=self._scratch).min(),
        )
        return _STEP_FRACTION / max(float(steepest_fall), _STEP_FRACTION)

    def _planes(self, variables: Floats) -> Floats:
        return variables[:, : self._width] @ self._programme.regressors

    def _margins(self, variables: Floats) -> Floats:
        return (variables[1:] - variables[:-1]) @ self._programme.cone.T

    def _force(self, on_rows: Floats, on_margins: Floats) -> Floats:
        """The transpose of `_planes` and `_margins`."""
        force = np.zeros_like(self.variables)
        force[:, : self._width] = on_rows @ self._programme.regressors.T
        between_levels = on_margins @ self._programme.cone
        force[1:] += between_levels
        force[:-1] -= between_levels
        return force

    def _split(self, stacked: Floats) -> tuple[Floats, Floats, Floats]:
        levels = len(self._programme.levels)
        size = levels * self._rows
        return (
            stacked[:size].reshape(levels, self._rows),
            stacked[size : 2 * size].reshape(levels, self._rows),
            stacked[2 * size :].reshape(levels - 1, len(self._programme.cone)),
        )
