"""The price as a function of residual load, as each day's origin had lately seen it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.short_term.daily_grid import HOURS
from models.short_term.lags import fading_mean
from solvers.arrays import Floats, Integers

_STEP_GW, _MARGIN_GW = 1.0, 3
_BANDWIDTH_GW = 1.5
_CLOCK = np.arange(HOURS)


@dataclass(frozen=True)
class Curves:
    """By origin, hour and load: the mean price, and the mean load, of recent hours like it."""

    lowest_gw: float
    price: Floats
    load: Floats

    @classmethod
    def of(cls, prices: Floats, loads: Floats, half_life: float, focus: float) -> Self:
        """From (day, hour) grids, with each origin's own day. `focus` favours the same hour."""
        lowest, highest = np.floor(loads.min()) - _MARGIN_GW, np.ceil(loads.max()) + _MARGIN_GW
        grid = np.arange(lowest, highest + _STEP_GW, _STEP_GW)
        likeness = 1 / (1 + ((loads[..., None] - grid) / _BANDWIDTH_GW) ** 2) ** 2
        hours = np.exp(-focus * (1 - np.cos(2 * np.pi * (_CLOCK[:, None] - _CLOCK) / HOURS)))

        def recent(values: Floats) -> Floats:
            return fading_mean(np.concatenate([hours @ values, values[:1]]), half_life)[1:]

        total = recent(likeness)
        price, load = (recent(likeness * each[..., None]) / total for each in (prices, loads))
        return cls(float(lowest), price, load)

    def at(self, origins: Integers, loads: Floats) -> tuple[Floats, Floats]:
        """For rows of hours, each from its origin: the price, and the load beyond those seen."""
        place = ((loads - self.lowest_gw) / _STEP_GW).clip(0, self.price.shape[2] - 1.001)
        below = place.astype(np.int64)
        cells = below + self.price.shape[2] * (HOURS * origins[:, None] + _CLOCK)
        price, load = (
            table.take(cells) + (place - below) * (table.take(cells + 1) - table.take(cells))
            for table in (self.price, self.load)
        )
        return price, loads - load
