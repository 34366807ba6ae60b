"""Portnoy and Koenker's shortcut: only the rows near a quantile plane decide where it lies.

The rows well above a pilot plane are summed into one, and so are those well below. The loss of a
sum is at most the sum of the losses, and equal to it while no row changes sides. So if none does,
the small problem's optimum is that of the whole.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dposv

from solvers.arrays import Floats
from solvers.errors import SolverError
from solvers.frisch_newton import PinballProgramme, minimise_pinball

_NEAR_ROWS_PER_COLUMN = 30
_REDUCED_ITERATIONS = 40
_PILOT_STEPS = 20
_PILOT_HALVINGS = 4


def minimise_screened(programme: PinballProgramme, start: Floats) -> Floats:
    """The same as `minimise_pinball`, for a single level with no auxiliary variables."""
    regressors, response = programme.regressors, programme.response
    near_count = _NEAR_ROWS_PER_COLUMN * len(regressors)
    if 4 * near_count > len(response):
        return minimise_pinball(programme, start)

    pilot, residuals = _pilot(programme, start[0], near_count)
    distances = np.abs(residuals)
    while 2 * near_count < len(response):
        reach = np.partition(distances, near_count)[near_count]
        near = distances <= reach
        # Rows tied on the plane give no sense of distance, and none of them can be left out.
        if reach < 1e-6 or 2 * np.count_nonzero(near) > len(response):
            break
        sums = np.array([residuals > reach, residuals < -reach], dtype=np.float64).T
        unit = reach / 4
        reduced = replace(
            programme,
            regressors=np.hstack([regressors.compress(near, axis=1), regressors @ sums]),
            response=np.concatenate([residuals[near], residuals @ sums]) / unit,
            shrink=programme.shrink * np.sqrt(unit),
            target=(programme.target - programme.shrink @ pilot) / np.sqrt(unit),
        )
        # A stall means that the optimum lies far from the pilot, so more rows are needed anyway.
        with suppress(SolverError):
            correction: Floats = unit * minimise_pinball(
                reduced, np.zeros_like(start), _REDUCED_ITERATIONS
            )
            crossed = (residuals - correction[0] @ regressors) * residuals < 0
            if not crossed[~near].any():
                return pilot + correction
        near_count *= 2
    return minimise_pinball(programme, start)


def _pilot(programme: PinballProgramme, plane: Floats, near_count: int) -> tuple[Floats, Floats]:
    """A plane close to the optimum, and its residuals.

    Newton's method applies because the expected loss is smooth: its curvature is the density of
    rows at the plane, which the nearest rows estimate.
    """
    regressors, level = programme.regressors, programme.levels[0]
    residuals = programme.response - plane @ regressors
    signs = level - (residuals < 0)
    loss = signs @ residuals
    for _ in range(_PILOT_STEPS):
        distances = np.abs(residuals)
        reach = np.partition(distances, near_count)[near_count]
        nearest = regressors.compress(distances <= reach, axis=1)
        # The ridge stands in for columns that happen to be zero in the nearest rows.
        curvature = nearest @ nearest.T + np.eye(len(plane))
        step = 2 * reach * dposv(curvature, regressors @ signs)[1]
        for _ in range(_PILOT_HALVINGS):
            moved = residuals - step @ regressors
            moved_signs = level - (moved < 0)
            if (moved_loss := moved_signs @ moved) < loss:
                break
            step /= 2
        else:
            break
        plane, residuals, signs, loss = plane + step, moved, moved_signs, moved_loss
        if np.linalg.norm(step) < reach / 8:
            break
    return plane, residuals
