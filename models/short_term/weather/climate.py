"""Wind, solar and demand as each day's origin would expect them with no weather forecast."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, Self

import numpy as np
import scipy

from models.calendar import DayType, Zone
from models.scenarios.regression import decay, ridge
from models.short_term.daily_grid import HOURS, PRICE, calendar_of, grids
from models.short_term.known_weather import LEAD_DAYS
from models.short_term.lags import fading_mean
from models.short_term.statistical.inputs import calendar_columns
from models.short_term.task import ORIGIN_TIME, Task
from solvers.arrays import Floats

Subject = Literal["wind", "solar", "demand"]
SUBJECTS: tuple[Subject, ...] = ("wind", "solar", "demand")

# The hours of the origin's own day that have been metered.
METERED_HOURS = ORIGIN_TIME.hour - 1

_HALF_LIFE_DAYS = {"wind": 60.0, "solar": 6.0, "demand": 3.0}
_WIND_MEMORY_HOURS = 30.0
_YEAR_DAYS, _YEARS, _SEASON_DAYS = 365, 4, 41
_LEAST_SHARE_KNOWN = 0.8
_SHAPE_HALF_LIFE_DAYS = 45
_CALENDAR_HALF_LIFE_DAYS = 500
_CURTAILED_UP_TO_EUR_MWH = 0.5


@dataclass(frozen=True)
class Record:
    """One subject in one zone, by day and hour. The days end `LEAD_DAYS - 1` after the origin's.

    Attributes:
        metered: In MW, and NaN where it is not known.
        calendar: The factor by which the type of day moves it.
        season: Its usual share of a year's mean, and NaN if there is no earlier year to tell.
        withheld: Whether the price was so low that output may have been curtailed.
    """

    subject: Subject
    metered: Floats
    calendar: Floats
    season: Floats
    withheld: Floats

    @classmethod
    def of(cls, task: Task, subject: Subject, zone: Zone, days: int) -> Self:
        """With `days` origins, up to the task's."""
        end, count = task.first_day + timedelta(days=LEAD_DAYS - 1), days + LEAD_DAYS - 1
        hourly, longer = task.history.hourly, count + (_YEARS + 1) * _YEAR_DAYS
        metered, price = grids(hourly, [f"{subject}_{zone}_mw", PRICE], end, longer)
        metered, season = metered[-count:].clip(min=0), _season(metered)[-count:]
        if subject == "demand":
            return cls(subject, metered, _calendar(metered, end), season, np.zeros(metered.shape))
        withheld = (price[-count:] <= _CURTAILED_UP_TO_EUR_MWH).astype(np.float64)
        return cls(subject, metered, np.ones(metered.shape), season, withheld)

    @property
    def days(self) -> int:
        return len(self.metered) - LEAD_DAYS + 1

    @property
    def plain(self) -> Floats:
        """Up to the origin's day, as on a day of no type."""
        return (self.metered / self.calendar)[: self.days]

    def last(self, days: int) -> Self:
        grids = (
            each[self.days - days :]
            for each in (self.metered, self.calendar, self.season, self.withheld)
        )
        return type(self)(self.subject, *grids)

    def climate(self) -> Floats:
        """By origin, lead in days and hour: the recent mean, moved on with the season."""
        half_life = _HALF_LIFE_DAYS[self.subject]
        usual, lately = (fading_mean(x[: self.days], half_life) for x in (self.plain, self.season))
        size = usual.mean(axis=1) / lately.mean(axis=1).clip(min=0.01)
        drift = np.nan_to_num((by_lead(self.season) - lately[:, None]) * size[:, None, None])
        expected = (usual[:, None] + drift) * by_lead(self.calendar)
        if self.subject == "wind":
            expected += fading_from_morning(self.plain - expected[:, 0], 2, _WIND_MEMORY_HOURS)
        return np.asarray(expected.clip(min=0))


def fading_from_morning(grid: Floats, hours: int, memory_hours: float) -> Floats:
    """By origin, lead and hour: what is left of the mean of its last metered hours."""
    morning = np.nan_to_num(grid[:, METERED_HOURS - hours : METERED_HOURS].mean(axis=1))
    since = np.arange(LEAD_DAYS * HOURS).reshape(-1, HOURS) - METERED_HOURS + 1
    return np.asarray(morning[:, None, None] * np.exp(-since.clip(0) / memory_hours))


def by_lead(grid: Floats) -> Floats:
    """A (day, hour, ...) grid as (origin, lead in days, hour, ...)."""
    return np.moveaxis(np.lib.stride_tricks.sliding_window_view(grid, LEAD_DAYS, axis=0), -1, 1)


def _season(metered: Floats) -> Floats:
    """The weeks around the same day of earlier years, each over the year around it."""

    def around(grid: Floats, days: int) -> Floats:
        known, total = (
            scipy.ndimage.uniform_filter1d(each, days, axis=0, mode="constant")
            for each in (1.0 * np.isfinite(grid), np.nan_to_num(grid))
        )
        return np.asarray(total / np.where(known > _LEAST_SHARE_KNOWN, known, np.nan))

    year = around(metered, _YEAR_DAYS).mean(axis=1, keepdims=True).clip(min=1)
    shares = around(metered, _SEASON_DAYS) / year
    earlier = [np.roll(shares, n * _YEAR_DAYS, axis=0) for n in range(1, _YEARS + 1)]
    return mean_of_known(np.stack(earlier, axis=-1))


def mean_of_known(values: Floats) -> Floats:
    """Along the last axis."""
    counts = np.isfinite(values).sum(axis=-1)
    return np.asarray(np.nansum(values, axis=-1) / np.where(counts > 0, counts, np.nan))


def _calendar(demand: Floats, end: date) -> Floats:
    """Weekdays and holidays move a day's mean, and each type of day has its own shape."""
    logs = np.log(np.where(demand > 0, demand, np.nan))
    means, columns = logs.mean(axis=1), calendar_columns(end, len(demand))
    ages = np.arange(len(demand), dtype=np.float64)[::-1]
    recency = decay(ages[1:], _CALENDAR_HALF_LIFE_DAYS)
    effects = columns @ ridge(np.diff(columns, axis=0), np.diff(means), recency, 0.05)

    weekday, day_type = calendar_of(end, len(demand))
    kinds = np.where((weekday == 0) & (day_type == DayType.WORKING), -1, day_type)
    shapes, extra = logs - means[:, None], np.zeros(demand.shape)
    usual = fading_mean(shapes, _SHAPE_HALF_LIFE_DAYS)
    for kind in np.unique(kinds):
        own = fading_mean(shapes, _SHAPE_HALF_LIFE_DAYS, 1.0 * (kinds == kind)[:, None])
        extra[kinds == kind] = np.nan_to_num(own - usual)[kinds == kind]
    return np.asarray(np.exp(effects[:, None] + extra))
