"""Jónsson's four simple distributions, for a dressing to beat. Only the last uses the forecast."""

import numpy as np
import scipy

from models.forecast import LEVELS
from models.short_term.dressing.kernel import kernel_percentiles
from models.short_term.dressing.record import Record, dressing
from solvers.arrays import Floats

_SMOOTHING_RATES = np.geomspace(0.001, 0.128, 15)
_KERNEL_PERIODS = 168


def _climatology(record: Record) -> Floats:
    return np.quantile(record.price, LEVELS, method="inverted_cdf")


def _constant_gaussian(record: Record) -> Floats:
    return np.asarray(record.price.mean() + record.price.std(ddof=1) * scipy.special.ndtri(LEVELS))


def _smoothed_gaussian(record: Record) -> Floats:
    """At the rate whose variance best foretold the next day's squared deviations (equation 7)."""
    price, day = record.price, record.past.day
    eve = day.searchsorted(day) - 1
    later, eve = price[eve >= 0], eve[eve >= 0]

    def miss(moments: tuple[Floats, Floats]) -> float:
        mean, variance = moments
        return float(np.sum(((later - mean[eve]) ** 2 - variance[eve]) ** 2))

    mean, variance = min((smoothed_moments(price, rate) for rate in _SMOOTHING_RATES), key=miss)
    return np.asarray(mean[-1] + np.sqrt(variance[-1]) * scipy.special.ndtri(LEVELS))


def smoothed_moments(price: Floats, rate: float) -> tuple[Floats, Floats]:
    """The mean and variance after each period (equation 6), from those of the first 24."""
    from scipy.signal import lfilter

    def smooth(values: Floats, start: float) -> Floats:
        return np.asarray(lfilter([rate], [1, rate - 1], values, zi=[(1 - rate) * start])[0])

    mean = smooth(price, price[:24].mean())
    return mean, smooth((price - mean) ** 2, price[:24].var())


def _error_kernel(record: Record) -> Floats:
    return record.upcoming.point[:, None] + kernel_percentiles(record.error[-_KERNEL_PERIODS:])


CLIMATOLOGY = dressing("climatology", "The percentiles of all past prices", _climatology)
BENCHMARK_DRESSINGS = (
    CLIMATOLOGY,
    dressing("constant_gaussian", "A Gaussian fitted to all past prices", _constant_gaussian),
    dressing(
        "smoothed_gaussian", "A Gaussian of exponentially smoothed prices", _smoothed_gaussian
    ),
    dressing("error_kernel", "A kernel density of the last 168 errors", _error_kernel),
)
