"""Array types, and the check of an argument that should be one."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]
# One of SciPy's compressed matrices. Naming their class would load it for every command.
Sparse: TypeAlias = Any


def checked_array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """The values, which must be finite, broadcast to the shape."""
    array = np.asarray(values, dtype=np.float64)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite.")
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ValueError(f"{name} has shape {array.shape}, which does not fit {shape}.") from None
