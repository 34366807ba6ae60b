"""What the dressings of Jónsson and others (2014) share: the usable past, and the price floor."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from models.calendar import local
from models.forecast import Forecast
from models.short_term.floor import price_floor
from models.short_term.forecaster import Dressing, Track
from solvers.arrays import Floats, Integers

_FEWEST_DAYS = 28
_LEAST_SHARE_WITH_LOAD = 0.9


@dataclass(frozen=True)
class Periods:
    """Periods with a point forecast, oldest first.

    Attributes:
        day: The market day, as a count of days.
        hour: The hour on Madrid's clock.
        load_gw: One column, or none if the demand forecast cannot be used.
    """

    day: Integers
    hour: Integers
    point: Floats
    load_gw: Floats

    @classmethod
    def of(cls, time: pl.Series, point: Floats, load_mw: Floats | None) -> Self:
        clock = local(time).dt.replace_time_zone(None)
        day, hour = np.divmod(clock.dt.epoch("s").to_numpy() // 3600, 24)
        load_gw = np.empty((len(point), 0)) if load_mw is None else load_mw[:, None] / 1000
        return cls(day, hour, point, load_gw)


@dataclass(frozen=True)
class Record:
    """The past periods that have both a forecast and a price, and the periods to dress."""

    past: Periods
    price: Floats
    upcoming: Periods

    @classmethod
    def of(cls, past: Track, upcoming: Track) -> Self:
        known = np.flatnonzero(past.has_error)
        past_load, upcoming_load = _usable_loads(past.load_mw[known], upcoming.load_mw)
        periods = Periods.of(past.time.gather(known), past.point[known], past_load)
        return cls(
            periods, past.actual[known], Periods.of(upcoming.time, upcoming.point, upcoming_load)
        )

    @property
    def error(self) -> Floats:
        return self.price - self.past.point


def dressing(name: str, description: str, percentiles: Callable[[Record], Floats]) -> Dressing:
    """`percentiles` gives 99 in order: a row for each upcoming period, or one row for them all."""

    def dress(past: Track, upcoming: Track) -> Forecast:
        record = Record.of(past, upcoming)
        quantiles = percentiles(record) + np.zeros((len(upcoming.point), 1))
        return Forecast.of_quantiles(quantiles.clip(min=price_floor(record.price)))

    return Dressing(name, description, dress, _FEWEST_DAYS)


def _usable_loads(past: Floats, upcoming: Floats) -> tuple[Floats, Floats] | tuple[None, None]:
    """The demand forecasts, if every upcoming period and nearly every past one has its own."""
    known = np.isfinite(past)
    if not (known.any() and known.mean() >= _LEAST_SHARE_WITH_LOAD and np.isfinite(upcoming).all()):
        return None, None
    return np.where(known, past, past[known].mean()), upcoming
