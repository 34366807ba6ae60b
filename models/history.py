"""What a model may know: the market's history as it stood at one origin."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import datetime

import polars as pl

from models.calendar import Month, day_of
from solvers.arrays import Floats


@dataclass(frozen=True, eq=False)
class History:
    """The warehouse's tables at `origin`, sorted by key.

    Every column of a table is present, and null wherever the value was missing or not yet known.
    `hourly` has one row for each hour from its first value to the end of the origin's market day,
    with short gaps filled. It is hashed by identity, so that what is fitted on it can be cached.
    """

    origin: datetime
    hourly: pl.DataFrame
    daily: pl.DataFrame
    weekly: pl.DataFrame
    monthly: pl.DataFrame
    capacity: pl.DataFrame
    gas_futures: pl.DataFrame
    power_futures: pl.DataFrame
    fleet: pl.DataFrame

    @property
    def present_month(self) -> Month:
        """The first that is not over."""
        return Month.containing(self.origin)

    @property
    def last_full_month(self) -> Month:
        return self.present_month - 1

    @property
    def elapsed(self) -> float:
        """The share of the present month's days that are over."""
        return (day_of(self.origin).day - 1) / self.present_month.last_day.day

    def lead(self, month: Month) -> float:
        """Months until that one begins: 1 for a scheduled forecast, and 0 once it has begun."""
        return max(month.ordinal - self.present_month.ordinal - self.elapsed, 0)

    def last_months(self, count: int) -> list[Month]:
        """That many finished months, oldest first."""
        return (self.last_full_month - (count - 1)).through(self.last_full_month)

    def hours_before(self, moment: datetime) -> int:
        """How many rows of `hourly` are earlier."""
        return bisect_left(self.hourly["time"], moment)

    def hours_of(self, month: Month) -> pl.DataFrame:
        """One row for each hour of the month, null where nothing is known."""
        inside = self.hourly[self.hours_before(month.start) : self.hours_before(month.end)]
        if inside.height == month.hour_count:
            return inside
        return month.hours().to_frame().join(inside, on="time", how="left", maintain_order="left")

    def prices_of(self, month: Month) -> Floats:
        """The Spanish price in each hour of the month, NaN where it is unknown."""
        return self.hours_of(month)["price_es_eur_mwh"].to_numpy()
