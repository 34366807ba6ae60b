"""Portnoy and Koenker's shortcut: only the rows near a quantile plane decide where it lies.

The rows well above a pilot plane are summed into one, and so are those well below. The loss of a
sum is at most the sum of the losses, and equal to it while no row changes sides. So if none does,
the small problem's optimum is that of the whole.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy

from solvers.arrays import Floats
from solvers.errors import SolverError
from solvers.frisch_newton import PinballProgramme, minimise_pinball

_NEAR_ROWS_PER_COLUMN = 30
_REDUCED_ITERATIONS = 40
_PILOT_STEPS = 20
_PILOT_HALVINGS = 4
_PIVOTS_PER_COLUMN = 8
_LEAST_SLOPE = 1e-6
_LARGEST_INVERSE = 1e6


def minimise_screened(programme: PinballProgramme, start: Floats) -> Floats:
    """The same as `minimise_pinball`, for a single level whose penalty only breaks ties."""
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
            if (optimum := _only_best_vertex(reduced)) is None:
                optimum = minimise_pinball(reduced, np.zeros_like(start), _REDUCED_ITERATIONS)
            correction: Floats = unit * optimum
            crossed = (residuals - correction[0] @ regressors) * residuals < 0
            if not crossed[~near].any():
                return pilot + correction
        near_count *= 2
    return minimise_pinball(programme, start)


def _only_best_vertex(programme: PinballProgramme) -> Floats | None:
    """The simplex method, from the plane through the rows nearest to zero.

    So close to the optimum it needs few pivots, and each is far cheaper than an interior step. It
    gives up on ties and collinear columns, where the interior method picks the central optimum.
    """
    regressors, response, level = programme.regressors, programme.response, programme.levels[0]
    identity = np.eye(len(regressors))
    on_plane = np.abs(response).argpartition(len(identity))[: len(identity)]
    for _ in range(_PIVOTS_PER_COLUMN * len(identity)):
        *_, edges, singular = scipy.linalg.lapack.dgesv(regressors[:, on_plane], identity)
        if singular or np.abs(edges).max() > _LARGEST_INVERSE:
            return None
        plane: Floats = response[on_plane] @ edges
        residuals = response - plane @ regressors
        signs = level - (residuals < 0)
        residuals[on_plane] = signs[on_plane] = 0
        # The loss's slope as the plane is lifted off each of its rows, and then as it is lowered.
        pull = edges @ (regressors @ signs)
        slopes = np.concatenate([1 - level - pull, level + pull])
        steepest = int(slopes.argmin())
        if slopes[steepest] > -_LEAST_SLOPE:
            return plane[None] if slopes[steepest] > _LEAST_SLOPE else None
        lowered, leaving = divmod(steepest, len(identity))
        rates = (-edges[leaving] if lowered else edges[leaving]) @ regressors
        # Each row that the plane passes adds to the slope. The one that ends the descent enters.
        ahead = np.flatnonzero(residuals * rates > 0)
        ahead = ahead[(residuals[ahead] / rates[ahead]).argsort()]
        passed = np.abs(rates[ahead]).cumsum().searchsorted(-slopes[steepest])
        if passed == len(ahead):
            return None
        on_plane[leaving] = ahead[passed]
    return None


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
        step = 2 * reach * scipy.linalg.lapack.dposv(curvature, regressors @ signs)[1]
        for _ in range(_PILOT_HALVINGS):
            moved = residuals - step @ regressors
            moved_signs = level - (moved < 0)
            if (moved_loss := moved_signs @ moved) < loss:
                break
            step /= 2
        else:
            break
        plane, residuals, signs, loss = plane + step, moved, moved_signs, moved_loss
        if np.linalg.norm(step) < reach / 2:
            break
    return plane, residuals
