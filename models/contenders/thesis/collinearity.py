"""Belsley's collinearity diagnostics."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.contenders.thesis.hours import Hours
from solvers.arrays import Floats

HARMFUL_INDEX = 30.0

_HARMFUL_PROPORTION = 0.5
# An exact dependency counts as an index of a million, well clear of rounding noise.
_LEAST_EIGENVALUE = 1e-12


class Collinearity(NamedTuple):
    """Each dimension's condition index, and its share in the variance of each coefficient."""

    indices: Floats
    proportions: Floats  # coefficient × dimension


def collinearity(design: Floats) -> Collinearity:
    """Columns are scaled but not centred, so that a dependency on the intercept shows."""
    scaled = design / np.linalg.norm(design, axis=0)
    eigenvalues, directions = np.linalg.eigh(scaled.T @ scaled)
    relative = np.maximum(eigenvalues / eigenvalues[-1], _LEAST_EIGENVALUE)
    variances = directions**2 / relative
    return Collinearity(relative**-0.5, variances / variances.sum(axis=1, keepdims=True))


def without_collinear(hours: Hours, candidates: Sequence[str]) -> tuple[str, ...]:
    """Drops the most degraded variable until none is. The first stays, unless it is constant."""
    names = list(hours.varying(candidates))
    while len(names) > 1:
        indices, proportions = collinearity(hours.design(names))
        degraded = proportions[2:, indices > HARMFUL_INDEX].sum(axis=1)
        if degraded.max() <= _HARMFUL_PROPORTION:
            break
        del names[1 + int(degraded.argmax())]
    return tuple(names)
