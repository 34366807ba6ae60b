"""A Gaussian process whose supply curve, level and daily shape all drift with time.

The paper's models do best on one week, because the relation of price to demand keeps moving. With
time in the kernel, three weeks can be used and the last hours still count most.
"""

from dataclasses import dataclass

import numpy as np

from models.short_term.daily_grid import HOURS
from models.short_term.statistical.kernels import Sample
from models.short_term.task import Task
from solvers.arrays import Floats

_WINDOW_DAYS = 21


@dataclass(frozen=True)
class _Drift:
    """A part of the price: its variance, as a share of the window's, and how long it lasts."""

    variance: float
    hours: float

    def at(self, lags: Floats) -> Floats:
        return self.variance * np.exp(-lags / self.hours)


# By marginal likelihood on 2015. Widths are in standard deviations of net demand, and in radians.
_SPELLS = _Drift(0.098, 5.4)
_LEVEL = _Drift(0.058, 100)
_SHAPE = _Drift(0.027, 360)
_SLOPES = _Drift(0.013, 113)
_CURVE = _Drift(0.143, 276)
_SHAPE_WIDTH = 0.28
_CURVE_WIDTH = 0.57
_LASTING_SLOPES = 0.1
_LASTING_LEVEL = 1.0
_NOISE = 0.003


def drifting_process(task: Task) -> Floats:
    from scipy.linalg import cho_factor, cho_solve

    sample = Sample.of(task, _WINDOW_DAYS)
    covariance = _covariance(sample)[:, :-HOURS]
    centre = sample.prices.mean()
    weights = cho_solve(cho_factor(covariance[:-HOURS]), sample.prices - centre)
    prices = centre + covariance[-HOURS:] @ weights
    return task.by_hour(prices[None])


def _covariance(sample: Sample) -> Floats:
    demand, wind, solar = sample.inputs.T
    unit = max((demand - wind - solar)[:-HOURS].std(), 1.0)
    net = (demand - wind - solar) / unit
    inputs = (sample.inputs - sample.inputs[:-HOURS].mean(axis=0)) / unit
    apart = np.abs(sample.hours[:, None] - sample.hours).astype(np.int64)
    lags = np.arange(apart.max() + 1, dtype=np.float64)
    same_hour = np.exp(-2 * (np.sin(np.pi * lags / HOURS) / _SHAPE_WIDTH) ** 2)
    in_time = _LASTING_LEVEL + _LEVEL.at(lags) + _SPELLS.at(lags) + same_hour * _SHAPE.at(lags)
    in_time[0] += _NOISE
    same_net_demand = np.exp(-0.5 * ((net[:, None] - net) / _CURVE_WIDTH) ** 2)
    return np.asarray(
        in_time[apart]
        + (inputs @ inputs.T) * (_LASTING_SLOPES + _SLOPES.at(lags))[apart]
        + same_net_demand * _CURVE.at(lags)[apart]
    )
