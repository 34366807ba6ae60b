"""Quarter-hourly prices from hourly ones. Each hour keeps its mean.

The forward curve only follows its own ramps, so that no quarter sinks through its floor. The
forecasts learn from past quarter-hours how prices move within the hour.
"""

from dataclasses import dataclass
from datetime import timedelta
from typing import Self

import numpy as np
import polars as pl

from models.calendar import hour_of_day
from models.scenarios.regression import ridge
from models.short_term.daily_grid import HOURS, PRICE
from solvers.arrays import Floats

TRAINING_DAYS = 56

# The middle of each quarter, in hours from the middle of its hour.
_MIDDLES = np.array([-3, -1, 1, 3]) / 8
# By quarter, the weights of the hour before and the hour after in a parabola with the right means.
_SMOOTH = np.array([[14, 2, -6, -10], [-10, -6, 2, 14]]) / 64
# How many hours of evidence the smooth shape is worth, and how many days an hour's having none.
_PRIOR_HOURS = 24.0
_PRIOR_DAYS = 5.0


def quarter_hour_starts(hours: pl.Series) -> pl.Series:
    """The four starts within each of the hours, in order."""
    return pl.concat([hours + timedelta(minutes=minutes) for minutes in (0, 15, 30, 45)]).sort()


def quarter_hour_prices(hourly: Floats) -> Floats:
    """Four for each consecutive hour along the last axis, with that hour's price as their mean.

    They follow the ramp between the neighbouring hours, but never pass either (van Leer's slope).
    """
    changes = np.diff(hourly, prepend=hourly[..., :1], append=hourly[..., -1:])
    before, after = changes[..., :-1], changes[..., 1:]
    on_a_ramp = before * after > 0
    slopes = np.divide(2 * before * after, before + after, np.zeros(hourly.shape), where=on_a_ramp)
    quarters: Floats = hourly[..., None] + slopes[..., None] * _MIDDLES
    return quarters.reshape(*hourly.shape[:-1], -1)


@dataclass(frozen=True)
class QuarterShape:
    """How an hour's four prices lie around their mean.

    Attributes:
        ramp: By quarter, the weights of the steps to the hour before and to the hour after.
        usual: What is left, by hour of the clock and quarter.
    """

    ramp: Floats
    usual: Floats

    @classmethod
    def of(cls, quarters: pl.DataFrame, column: str = PRICE) -> Self:
        """From past quarter-hours. With none, it traces a smooth curve through the hours."""
        hours = (
            quarters.drop_nulls(column)
            .group_by(pl.col("time").dt.truncate("1h"), maintain_order=True)
            .agg(column)
            .filter(pl.col(column).list.len() == 4)
        )
        if hours.height < HOURS:
            return cls(_SMOOTH, np.zeros((HOURS, 4)))
        prices = hours[column].list.to_array(4).to_numpy()
        follows = (hours["time"].diff().dt.total_hours() == 1).fill_null(False).to_numpy()
        steps = _steps(prices.mean(axis=1)) * np.column_stack([follows, np.roll(follows, -1)])
        surprise = prices - prices.mean(axis=1, keepdims=True) - steps @ _SMOOTH
        penalty = _PRIOR_HOURS * (np.mean(steps**2) + 1)
        correction = ridge(steps, surprise, np.ones(len(steps)), penalty)
        clock = np.eye(HOURS)[hour_of_day(hours["time"])]
        totals = clock.T @ (surprise - steps @ correction)
        return cls(_SMOOTH + correction, totals / (clock.sum(axis=0) + _PRIOR_DAYS)[:, None])

    def offsets(self, times: pl.Series, hourly: Floats) -> Floats:
        """For each consecutive hour along the last axis, four that add up to zero."""
        return np.asarray(_steps(hourly) @ self.ramp + self.usual[hour_of_day(times)])

    def prices(self, times: pl.Series, hourly: Floats, cap: float = np.inf) -> Floats:
        """Four for each hour. Their swing shrinks where it would cross zero or pass the cap."""
        offsets = self.offsets(times, hourly)
        fall, rise = (np.maximum(reach, 1e-9) for reach in (-offsets.min(-1), offsets.max(-1)))
        share = np.minimum(
            np.abs(hourly) / fall, np.where(hourly < 0, -hourly, cap - hourly) / rise
        )
        quarters: Floats = hourly[..., None] + share.clip(0, 1)[..., None] * offsets
        return quarters.reshape(*hourly.shape[:-1], -1)


def quarter_offsets(quarters: pl.DataFrame, times: pl.Series, hourly_price: Floats) -> Floats:
    return QuarterShape.of(quarters).offsets(times, hourly_price)


def _steps(price: Floats) -> Floats:
    """From each hour to the one before and to the one after; zero at the ends."""
    changes = np.diff(price, prepend=price[..., :1], append=price[..., -1:])
    return np.stack([-changes[..., :-1], changes[..., 1:]], axis=-1)
