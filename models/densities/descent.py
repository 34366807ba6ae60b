"""Quasi-Newton minimisation that starts from, and falls back on, a known curvature."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.errors import FitError
from solvers.arrays import Floats

_SUFFICIENT_DECREASE = 1e-4
_SUFFICIENT_FLATTENING = 0.9
_MAX_TRIALS = 30
# In standardised coordinates. A longer leap may land lower, but in a far worse valley.
_LONGEST_STEP = 1.0
# While steps gain more than this, the curvature changes too fast to be learnt from them.
_RAPID_GAIN = 2e-3
_PATIENCE = 5


class Point(NamedTuple):
    """The objective at a position. `curvature` computes a positive definite Hessian estimate."""

    position: Floats
    value: float
    gradient: Floats
    curvature: Callable[[], Floats]

    def inverse_curvature(self) -> Floats:
        return np.asarray(np.linalg.inv(self.curvature()), dtype=np.float64)

    def is_finite(self) -> bool:
        return bool(np.isfinite(self.value) and np.isfinite(self.gradient).all())


Objective = Callable[[Floats], Point]


def descend(
    objective: Objective, start: Floats, tolerance: float, max_iterations: int
) -> tuple[Point, int]:
    """A local minimum by BFGS, and the number of steps to it.

    It stops once neither the last few steps together, nor the next, gain more than `tolerance`.
    """
    point = objective(start)
    if not point.is_finite():
        raise FitError("the likelihood is not finite at the starting values")
    values = [point.value]
    inverse, learnt = point.inverse_curvature(), False
    for iteration in range(max_iterations):
        direction = -inverse @ point.gradient
        promised = -float(point.gradient @ direction) / 2
        gained = values[-_PATIENCE:][0] - point.value
        if max(promised, gained) < tolerance or not direction.any():
            return point, iteration
        reached = _line_search(objective, point, direction)
        if reached is None and promised < tolerance:
            return point, iteration
        if reached is None and not learnt:
            raise FitError(f"no step improves the likelihood after {iteration} iterations")

        if reached is None or point.value - reached.value > _RAPID_GAIN:
            point = reached or point
            inverse, learnt = point.inverse_curvature(), False
        else:
            inverse, learnt = _bfgs_update(inverse, point, reached), True
            point = reached
        values.append(point.value)
    raise FitError(f"the likelihood was still rising after {max_iterations} iterations")


def _line_search(objective: Objective, origin: Point, direction: Floats) -> Point | None:
    """A point that meets the weak Wolfe conditions, or failing that one that is lower."""
    slope = float(origin.gradient @ direction)
    longest = _LONGEST_STEP / float(np.linalg.norm(direction))
    short, long, length = 0.0, np.inf, min(1.0, longest)
    best = None
    for _ in range(_MAX_TRIALS):
        trial = objective(origin.position + length * direction)
        if (
            not trial.is_finite()
            or trial.value >= origin.value + _SUFFICIENT_DECREASE * length * slope
        ):
            long = length
        elif length < longest and trial.gradient @ direction < _SUFFICIENT_FLATTENING * slope:
            short, best = length, trial
        else:
            return trial
        length = min(4 * length, longest) if long == np.inf else short + (long - short) / 3
    return best


def _bfgs_update(inverse: Floats, before: Point, after: Point) -> Floats:
    step, change = after.position - before.position, after.gradient - before.gradient
    bend = step @ change
    if bend <= 0:
        return inverse
    projector = np.eye(len(step)) - np.outer(step, change) / bend
    updated: Floats = projector @ inverse @ projector.T + np.outer(step, step) / bend
    return updated
