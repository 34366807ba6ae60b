"""A feed is one series of a service: which days it has, and how they are cut into requests."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import Self

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Span:
    """Consecutive market days, both ends included. It is empty if `last` precedes `first`."""

    first: date
    last: date

    @classmethod
    def of_year(cls, year: int) -> Self:
        return cls(date(year, 1, 1), date(year, 12, 31))

    def __iter__(self) -> Iterator[date]:
        return (self.first + n * DAY for n in range((self.last - self.first).days + 1))

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __and__(self, other: "Span") -> "Span":
        return Span(max(self.first, other.first), min(self.last, other.last))

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"


def spans_of(days: Iterable[date]) -> list[Span]:
    """The fewest spans that hold exactly these days."""
    numbered = enumerate(sorted(set(days)))
    runs = groupby(numbered, key=lambda item: item[1].toordinal() - item[0])
    return [Span(run[0][1], run[-1][1]) for _, items in runs if (run := list(items))]


def until_today(today: date) -> date:
    return today


def until_tomorrow(today: date) -> date:
    return today + DAY


def until_last_month(today: date) -> date:
    return today.replace(day=1) - DAY


@dataclass(frozen=True)
class Feed:
    """One series of a service.

    Attributes:
        name: Unique within its source, and fit for a folder name.
        first_day: Nothing is asked for before it.
        last_day: Given today, the last day that may have been published.
        revised_for_days: A day is downloaded again until it is this old.
        months_per_request: No request leaves a calendar block of this many months. With
            `None`, one request brings the whole history.
        longest_gap_days: Days this near to a value count as covered: weekends, the rest of a
            month, a pause between auctions.
        columns: What a sound reply fills. `pull --check` looks for them.
        edition: Raise it when more is read from the same replies, and all are downloaded again.
        days_back: No earlier day is asked for. The setting `history_days` replaces it, unless it
            is 0, which marks a feed that has only today.
    """

    name: str
    first_day: date
    last_day: Callable[[date], date] = until_today
    revised_for_days: int = 7
    months_per_request: int | None = 12
    longest_gap_days: int = 0
    columns: tuple[str, ...] = ()
    edition: int = 1
    days_back: int | None = None

    def lifetime(self, today: date) -> Span:
        return Span(self.first_day, self.last_day(today))

    def cut(self, days: Iterable[date], longest_days: int | None = None) -> list[list[date]]:
        """Sorted days, grouped into the fewest requests that the limits allow."""
        groups: list[list[date]] = []
        for day in days:
            if groups and self._share_a_request(groups[-1][0], day, longest_days):
                groups[-1].append(day)
            else:
                groups.append([day])
        return groups

    def _share_a_request(self, first: date, day: date, longest_days: int | None) -> bool:
        if (months := self.months_per_request) is None:
            return True
        blocks = {(12 * each.year + each.month - 1) // months for each in (first, day)}
        return len(blocks) == 1 and (longest_days is None or (day - first).days < longest_days)


@dataclass(frozen=True)
class Order:
    """Sorted days of a feed that fit one request, and the day on which they are asked for."""

    feed: Feed
    days: Sequence[date]
    today: date

    @property
    def span(self) -> Span:
        return Span(self.days[0], self.days[-1])

    @property
    def year(self) -> int:
        return self.days[0].year

    @property
    def lifetime(self) -> Span:
        return self.feed.lifetime(self.today)
