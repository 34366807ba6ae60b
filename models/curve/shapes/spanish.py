"""A shape for a solar market: a day that changes with season and capacity, above a soft floor.

    price = floor + scale(level) × softplus(shift + columns · weights)

The shift gives a month its mean. As solar grows, midday settles on the floor and the other hours
rise, where a ratio would sink without end.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from models.curve.bases import products
from models.curve.days import DayKind
from models.curve.fundamentals import Inputs
from models.curve.sample import LOWEST_LEVEL_EUR_MWH, Sample
from models.curve.shapes.model import Average, Shape, ShapeModel
from models.scenarios.regression import decay
from models.scenarios.seasons import HOURS_A_YEAR
from models.scenarios.sun import sun_at
from solvers.arrays import Floats

_TRAINING_MONTHS = 36
_HALF_LIFE_HOURS = HOURS_A_YEAR
_PENALTY = 3e-3
_FITTING_STEPS = 3
_SHIFT_STEPS = 8

_TYPICAL_LEVEL_EUR_MWH = 60.0
_SOFTNESS = 0.2
_FLOOR_QUANTILE = 0.01
# Each added gigawatt of solar displaces a cheaper plant than the one before.
_CAPACITY_POWER = 1.5
_SHARE_OFF_WORK = {
    DayKind.SATURDAY: 0.7,
    DayKind.SUNDAY: 1.0,
    DayKind.HOLIDAY: 1.0,
    DayKind.BRIDGE: 0.4,
}
# Holidays and bridge days are too few to stray far from that share: one windy day would decide.
_DUMMY_SIZES = (1, 1, 1, 0.2, 0.1)


@dataclass(frozen=True)
class Floored(Shape):
    """Prices that follow a pattern, as far as the floor lets them."""

    pattern: Floats
    floor_eur_mwh: float

    def _around(self, level: Floats, average: Average) -> Floats:
        scale = _scale(level)
        heights, _ = _shifted(self.pattern, (level - self.floor_eur_mwh) / scale, average)
        return self.floor_eur_mwh + scale * heights


def _scale(level: Floats) -> Floats:
    """Spreads grow with the level, but less than in proportion."""
    return np.sqrt(_TYPICAL_LEVEL_EUR_MWH * level)


def _shifted(pattern: Floats, wanted: Floats, average: Average) -> tuple[Floats, Floats]:
    """Heights above the floor that have the wanted average, and their slopes. Newton's method."""
    latent = pattern - average(pattern) + wanted
    for _ in range(_SHIFT_STEPS):
        heights, slopes = (
            _SOFTNESS * np.logaddexp(0, latent / _SOFTNESS),
            scipy.special.expit(latent / _SOFTNESS),
        )
        latent = latent + average(wanted - heights) / average(slopes)
    return heights, slopes


def _columns(inputs: Inputs, sample: Sample) -> Floats:
    """A column's size is its prior: the penalty shrinks a small one more."""
    clock = inputs.clock
    off_work = np.array([_SHARE_OFF_WORK.get(kind, 0.0) for kind in DayKind])[clock.kind, None]
    capacity = np.ones((len(clock.time), 1))
    if (seen := sample.fundamentals.get("solar_capacity")) is not None:
        capacity = (inputs.fundamentals["solar_capacity"][:, None] / seen.max()) ** _CAPACITY_POWER
    sun = sun_at(clock.time, "es")
    height = sun.height.clip(min=0)
    # Panels that track the sun, and panels that do not.
    solar = capacity * np.column_stack([np.tanh(4 * height) * sun.noon_height, height])
    columns = [
        clock.dummies() * _DUMMY_SIZES,
        off_work,
        clock.daily(10),
        products(clock.daily(5), clock.yearly(2)),
        off_work * np.column_stack([clock.daily(4), clock.yearly(1), solar]),
        3 * solar,
        0.5 * solar[:, :1] * clock.yearly(2),
        (capacity - 1) * clock.daily(5),
    ]
    if (seen := sample.fundamentals.get("temperature")) is not None:
        # Warmth lowers demand in winter and raises it in summer.
        warmth = inputs.fundamentals["temperature"][:, None] / seen.std()
        columns += [warmth, warmth * clock.yearly(1)]
    return np.column_stack(columns)


def _fit(sample: Sample, inputs: Inputs) -> Floored:
    """Penalised Gauss-Newton steps, in which recent hours weigh more."""
    recent = sample.last(_TRAINING_MONTHS)
    clock, columns = recent.clock, _columns(recent, sample)
    floor = min(0.0, float(np.quantile(sample.last(12).price, _FLOOR_QUANTILE)))
    level = recent.level.clip(min=LOWEST_LEVEL_EUR_MWH)
    wanted = (level - floor) / _scale(level)
    target = wanted + (recent.price - recent.level) / _scale(level)
    recency = decay(clock.epoch_hours[-1] - clock.epoch_hours, _HALF_LIFE_HOURS)
    root = np.sqrt(recency / recency.sum())
    _, firsts, month = np.unique(clock.month, return_index=True, return_inverse=True)

    weights = np.zeros(columns.shape[1])
    for _ in range(_FITTING_STEPS):
        heights, slopes = _shifted(columns @ weights, wanted, clock.monthly_mean)
        # The shift takes back whatever a weight adds to its month's mean.
        added = np.add.reduceat(columns * slopes[:, None], firsts)
        taken_back = added / np.add.reduceat(slopes, firsts)[:, None]
        jacobian = (columns - taken_back[month]) * (slopes * root)[:, None]
        curvature = jacobian.T @ jacobian + _PENALTY * np.eye(len(weights))
        descent = ((target - heights) * root) @ jacobian - _PENALTY * weights
        weights += np.linalg.solve(curvature, descent)
    return Floored(_columns(inputs, sample) @ weights, floor)


SPANISH = ShapeModel("spanish", "A day that follows season and solar capacity, over a floor", _fit)
