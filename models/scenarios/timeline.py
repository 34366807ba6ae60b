"""The history as plain arrays by hour, day and month, for drivers that move month by month."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, lru_cache

import numpy as np
import polars as pl

from models.calendar import MARKET_TIME_ZONE, Month, day_of
from models.history import History
from models.scenarios.driver import Columns
from models.scenarios.series import period_means
from solvers.arrays import Floats, Integers

_SPAN_MONTHS = 180
STALE_AFTER_MONTHS = 3
_HOUR = timedelta(hours=1)


@dataclass(frozen=True, eq=False)
class Timeline:
    """Fifteen years up to the origin, NaN wherever the history is silent.

    The span is the same however little is known, so a short history is not a special case.
    Monthly arrays end with the last full month, daily and hourly ones with the last full day.
    """

    history: History
    first: Month

    @staticmethod
    def of(history: History, covering: Sequence[Month] = ()) -> "Timeline":
        return _timeline(history, min([history.last_full_month - (_SPAN_MONTHS - 1), *covering]))

    @cached_property
    def months(self) -> list[Month]:
        return self.first.through(self.history.last_full_month)

    @cached_property
    def month_days(self) -> Integers:
        """The day on which each month starts, and the day after the last."""
        starts = np.datetime64(str(self.first)) + np.arange(len(self.months) + 1)
        days: Integers = (starts - np.datetime64(self.first.first_day)).astype(np.int64)
        return days

    @cached_property
    def day_hours(self) -> Integers:
        """The hour at which each day starts, and the hour after the last."""
        days = pl.date_range(self.first.first_day, day_of(self.history.origin), eager=True)
        midnights = days.cast(pl.Datetime("us")).dt.replace_time_zone(MARKET_TIME_ZONE)
        seconds: Integers = midnights.dt.epoch("s").to_numpy()
        return (seconds - int(seconds[0])) // 3600

    @cached_property
    def month_hours(self) -> Integers:
        return self.day_hours[self.month_days]

    @property
    def day_count(self) -> int:
        return self.day_of(day_of(self.history.origin))

    def index(self, month: Month) -> int:
        return month.ordinal - self.first.ordinal

    def steps_to(self, month: Month) -> int:
        """Months from the last full one: 2 for the scheduled forecast."""
        return month.ordinal - self.months[-1].ordinal

    def hour_slice(self, month: Month) -> slice:
        index = self.index(month)
        return slice(self.month_hours[index], self.month_hours[index + 1])

    def so_far(self, hourly: Floats) -> Floats:
        """An hourly array in each hour of the unfinished month, NaN from the origin's day on."""
        known = hourly[self.month_hours[-1] :]
        return np.append(known, np.full(self.history.present_month.hour_count - len(known), np.nan))

    @property
    def days_so_far(self) -> int:
        """The whole days of the unfinished month."""
        return self.day_count - int(self.month_days[-1])

    def hourly(self, column: str) -> Floats:
        rows = self.history.hourly
        values = np.full(self.day_hours[-1], np.nan)
        if not rows.is_empty():
            offset = (rows["time"][0] - self.first.start) // _HOUR
            inside = rows[column].to_numpy()[max(-offset, 0) : max(len(values) - offset, 0)]
            values[max(offset, 0) :][: len(inside)] = inside
        return values

    def daily(self, column: str) -> Floats:
        rows = self.history.daily
        return _scatter(rows[column], self.days_of(rows["date"]), self.day_count)

    def monthly(self, column: str) -> Floats:
        rows = self.history.monthly
        positions = np.searchsorted(self.month_days, self.days_of(rows["month"]), "right") - 1
        return _scatter(rows[column], positions, len(self.months))

    def day_of(self, day: date) -> int:
        return (day - self.first.first_day).days

    def days_of(self, dates: pl.Series) -> Integers:
        days: Integers = (dates.to_numpy() - np.datetime64(self.first.first_day)).astype(np.int64)
        return days

    def monthly_mean(self, hourly: Floats) -> Floats:
        return period_means(hourly, self.month_hours)

    def monthly_quantile(self, hourly: Floats, level: float, window: int = 1) -> Floats:
        """Over each month and the `window - 1` before it; NaN for a month that is mostly absent."""
        result = np.full(len(self.months), np.nan)
        for index in np.flatnonzero(np.isfinite(self.monthly_mean(hourly))):
            values = hourly[
                self.month_hours[max(int(index) + 1 - window, 0)] : self.month_hours[index + 1]
            ]
            known = values[np.isfinite(values)]
            rank = round(level * (len(known) - 1))
            result[index] = np.partition(known, rank)[rank]
        return result

    def by_month(self, values: Floats) -> dict[Month, float]:
        """The finite values of a monthly array."""
        return {self.months[i]: float(values[i]) for i in np.flatnonzero(np.isfinite(values))}

    def constants(self, monthly: Mapping[str, Floats], month: Month) -> Columns:
        """One month of monthly arrays, repeated over its hours."""
        index = self.index(month)
        return {name: np.full(month.hour_count, values[index]) for name, values in monthly.items()}

    def shortfall(self, monthly: Floats, shortest: int = 1) -> str | None:
        """Why a monthly array is of little use, as a clause that follows its name, or None."""
        known = np.flatnonzero(np.isfinite(monthly))
        if len(known) == 0:
            return "has no full month of values"
        if len(monthly) - 1 - known[-1] >= STALE_AFTER_MONTHS:
            return f"ends in {self.months[known[-1]]}"
        if len(known) < shortest:
            return f"covers only {len(known)} of the {shortest} months it needs"
        return None


@lru_cache(maxsize=1)
def _timeline(history: History, first: Month) -> Timeline:
    """One for all drivers, the calibration and every month of an origin, which share its fits."""
    return Timeline(history, first)


def _scatter(values: pl.Series, positions: Integers, length: int) -> Floats:
    result = np.full(length, np.nan)
    inside = (positions >= 0) & (positions < length)
    result[positions[inside]] = values.to_numpy()[inside]
    return result
