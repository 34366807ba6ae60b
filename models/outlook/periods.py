"""An outlook's origin and reach, and the delivery periods that it prices."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import polars as pl

from models.calendar import MADRID, Month, hours_between, start_of
from models.errors import InputError
from models.short_term.task import ORIGIN_TIME, origin_of

USUAL_MONTHS, MOST_MONTHS = 12, 24

_DAY = timedelta(days=1)


def latest_day(now: datetime) -> date:
    """The last one whose origin has passed."""
    clock = now.astimezone(MADRID)
    return clock.date() - _DAY * (clock.time() < ORIGIN_TIME)


def require_passed(day: date, now: datetime) -> None:
    if day > (latest := latest_day(now)):
        raise InputError(
            f"The outlook of {day} is seen at {ORIGIN_TIME:%H:%M} Madrid time on that day, which "
            f"is still to come. The latest is that of {latest}."
        )


@dataclass(frozen=True)
class Period:
    """Whole days of delivery, both ends included."""

    kind: str
    first_day: date
    last_day: date


@dataclass(frozen=True)
class Span:
    """From the day after `day` to the end of the month that is `months` after that of `day`."""

    day: date
    months: int = USUAL_MONTHS

    def __post_init__(self) -> None:
        if not 0 <= self.months <= MOST_MONTHS:
            raise InputError(f"An outlook runs for 0 to {MOST_MONTHS} months, not {self.months}.")
        if self.last_day < self.first_day:
            raise InputError(f"Nothing is left of its month after {self.day}. Ask for 1 or more.")

    @classmethod
    def reaching(cls, day: date, month: Month) -> "Span":
        """The shortest that holds what is left of the month."""
        months = month.ordinal - Month(day.year, day.month).ordinal
        if month.last_day <= day or months > MOST_MONTHS:
            whole = cls(day, MOST_MONTHS).delivery_months
            raise InputError(f"The outlook of {day} covers {whole[0]} to {whole[-1]}, not {month}.")
        return cls(day, months)

    @property
    def first_day(self) -> date:
        return self.day + _DAY

    @property
    def last_month(self) -> Month:
        return Month(self.day.year, self.day.month) + self.months

    @property
    def last_day(self) -> date:
        return self.last_month.last_day

    @property
    def origin(self) -> datetime:
        return origin_of(self.first_day)

    @property
    def start(self) -> datetime:
        return start_of(self.first_day)

    @property
    def delivery_months(self) -> list[Month]:
        return Month.containing(self.start).through(self.last_month)

    def hours(self, month: Month | None = None) -> pl.Series:
        """All of them, or those in one month."""
        start = max(month.start, self.start) if month else self.start
        return hours_between(start, (month or self.last_month).end)

    def periods(self) -> list[Period]:
        """Those that it covers whole. Of two with the same days, the first is kept."""
        first, months = self.first_day, self.delivery_months
        monday = first + _DAY * (-first.weekday() % 7)
        whole = [month for month in months if month.first_day >= first]

        def run(kind: str, start: Month, count: int) -> Period:
            return Period(kind, start.first_day, (start + (count - 1)).last_day)

        every = [
            Period("day", first, first),
            Period("week", monday, monday + 6 * _DAY),
            *([Period("rest_of_month", first, months[0].last_day)] if first.day > 1 else []),
            *(run("month", month, 1) for month in whole),
            *(run("quarter", month, 3) for month in whole if month.number % 3 == 1),
            *(run("year", month, 12) for month in whole if month.number == 1),
            *(run("twelve_months", month, 12) for month in whole[:1]),
        ]
        distinct: dict[tuple[date, date], Period] = {}
        for period in (period for period in every if period.last_day <= self.last_day):
            distinct.setdefault((period.first_day, period.last_day), period)
        return list(distinct.values())
