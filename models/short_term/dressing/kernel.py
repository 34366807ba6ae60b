"""The percentiles of a small sample's Gaussian kernel density."""

import numpy as np
import scipy

from models.forecast import LEVELS
from solvers.arrays import Floats

_CENT = 0.01
_BISECTIONS = 24


def kernel_percentiles(sample: Floats) -> Floats:
    bandwidth = sheather_jones(sample)
    low = sample.min() + bandwidth * scipy.special.ndtri(LEVELS)
    step = np.ptp(sample)
    for _ in range(_BISECTIONS):
        step /= 2
        low += step * (
            scipy.special.ndtr(((low + step)[:, None] - sample) / bandwidth).mean(axis=1) < LEVELS
        )
    return np.sort(low)


def sheather_jones(sample: Floats) -> float:
    """Their plug-in bandwidth, in its direct form with two stages. It is at least a cent."""
    count = len(sample)
    spread = min(sample.std(ddof=1), np.ptp(np.quantile(sample, [0.25, 0.75])) / 1.349)
    if spread < _CENT:
        return _CENT
    gaps = (sample[:, None] - sample) ** 2

    def roughness(order: int, pilot: float) -> float:
        """The integral of the square of the density's second or third derivative."""
        hermite = {2: [1, -6, 3], 3: [-1, 15, -45, 15]}[order]
        squares = gaps / pilot**2
        mean = np.mean(np.polyval(hermite, squares) * np.exp(-squares / 2))
        return float(mean / np.sqrt(2 * np.pi) / pilot ** (2 * order + 1))

    third = roughness(3, 1.23 * spread * count ** (-1 / 9))
    second = roughness(2, (6 / np.sqrt(2 * np.pi) / (count * third)) ** (1 / 7))
    return max(float((2 * np.sqrt(np.pi) * count * second) ** -0.2), _CENT)
