"""Delivery months, forecast origins and day types of the Iberian market."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from enum import IntEnum
from functools import cache
from typing import Literal, Self
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from models.errors import InputError
from solvers.arrays import Booleans, Integers

MARKET_TIME_ZONE = "Europe/Madrid"
MADRID = ZoneInfo(MARKET_TIME_ZONE)

Zone = Literal["es", "pt"]
ZONES: tuple[Zone, ...] = ("es", "pt")

_FIRST_MARKET_YEAR = 1998
_WEEKDAY_OF_EPOCH = date(1970, 1, 1).isoweekday()


@dataclass(frozen=True, order=True)
class Month:
    """A delivery month in Madrid time."""

    year: int
    number: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"([12]\d{3})-(0[1-9]|1[0-2])", text.strip())
        if match is None:
            raise InputError(f"{text!r} is not a month. Write it as YYYY-MM, such as 2025-06.")
        return cls(int(match[1]), int(match[2]))

    @classmethod
    def containing(cls, moment: datetime) -> Self:
        local = moment.astimezone(MADRID)
        return cls(local.year, local.month)

    def __str__(self) -> str:
        return f"{self.year}-{self.number:02d}"

    def __add__(self, months: int) -> "Month":
        year, index = divmod(self.ordinal + months, 12)
        return Month(year, index + 1)

    def __sub__(self, months: int) -> "Month":
        return self + -months

    @property
    def ordinal(self) -> int:
        return 12 * self.year + self.number - 1

    @property
    def first_day(self) -> date:
        return date(self.year, self.number, 1)

    @property
    def last_day(self) -> date:
        return (self + 1).first_day - timedelta(days=1)

    @property
    def start(self) -> datetime:
        return datetime(self.year, self.number, 1, tzinfo=MADRID).astimezone(UTC)

    @property
    def end(self) -> datetime:
        """The first instant after the month."""
        return (self + 1).start

    @property
    def origin(self) -> datetime:
        """When the month is forecast: 00:00 Madrid time on the first of the month before."""
        return (self - 1).start

    @property
    def hour_count(self) -> int:
        return (self.end - self.start) // timedelta(hours=1)

    def hours(self) -> pl.Series:
        return hours_between(self.start, self.end)

    def through(self, last: "Month") -> list["Month"]:
        """The months from this one to `last`, both included."""
        return [self + step for step in range(last.ordinal - self.ordinal + 1)]


class DayType(IntEnum):
    """Days with a like pattern of demand. Sundays count as holidays."""

    WORKING = 0
    SATURDAY = 1
    HOLIDAY = 2


def parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        day = date.min
    if day.year < _FIRST_MARKET_YEAR:
        raise InputError(
            f"{text!r} is not a market day. Write it as YYYY-MM-DD, such as 2025-06-17."
        )
    return day


def day_of(moment: datetime) -> date:
    """The market day in which it lies."""
    return moment.astimezone(MADRID).date()


def start_of(day: date) -> datetime:
    return datetime.combine(day, time(), MADRID).astimezone(UTC)


def hours_between(start: datetime, end: datetime) -> pl.Series:
    """UTC starts of the hours from `start` up to, but without, `end`."""
    return pl.datetime_range(
        start.astimezone(UTC), end.astimezone(UTC), "1h", closed="left", time_unit="us", eager=True
    ).alias("time")


def local(times: pl.Series) -> pl.Series:
    return times.dt.convert_time_zone(MARKET_TIME_ZONE)


def day_numbers(times: pl.Series) -> Integers:
    """The market day of each of the ordered times, counted from the first one's."""
    return local(times).dt.date().rle_id().to_numpy().astype(np.int64)


def hour_of_day(times: pl.Series) -> Integers:
    return local(times).dt.hour().to_numpy().astype(np.int64)


@cache
def national_holidays(zone: Zone, year: int) -> frozenset[date]:
    import holidays  # Slow to import, and most commands never ask for a holiday.

    return frozenset(holidays.country_holidays(zone.upper(), years=year))


def day_types(times: pl.Series, zone: Zone = "es") -> Integers:
    """The `DayType` of each hour's market day."""
    days = local(times).dt.date().to_numpy()
    years = np.unique(days.astype("datetime64[Y]")).tolist()
    free = [day for first in years for day in national_holidays(zone, first.year)]
    weekday = (days.astype(np.int64) + _WEEKDAY_OF_EPOCH - 1) % 7 + 1
    holiday = np.isin(days, np.array(free, "datetime64[D]")) | (weekday == 7)
    return np.select([holiday, weekday == 6], [DayType.HOLIDAY, DayType.SATURDAY], DayType.WORKING)


def working_or_free_hour(times: pl.Series) -> Integers:
    """The hour of the day, plus 24 unless it is a working day."""
    return hour_of_day(times) + np.where(day_types(times) == DayType.WORKING, 0, 24)


def is_peak(times: pl.Series) -> Booleans:
    """The traded peak-load hours: 08:00 to 20:00, Monday to Friday, holidays included."""
    clock = local(times)
    return ((clock.dt.weekday() <= 5) & clock.dt.hour().is_between(8, 19)).to_numpy()
