"""From clock times or period numbers to the UTC start and the length of each row's period."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from math import gcd
from zoneinfo import ZoneInfo

from warehouse.errors import BadDataError
from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.sources.market_days import day_start
from warehouse.sources.profiles.options import Stamps
from warehouse.sources.reading.local_time import Instants, to_instants
from warehouse.sources.reading.records import Records

DAY = timedelta(days=1)

_MINUTE = timedelta(minutes=1)
_SHORTEST_MINUTES = 5


@dataclass(frozen=True)
class Periods:
    """For each row, its start (None if it cannot be placed) and its length.

    The length is settled month by month, since a file may change it as the market did.
    """

    starts: Sequence[datetime | None]
    minutes: Sequence[int]


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def by_clock(
    records: Records, written: Sequence[datetime], zone: str | None, stamps: Stamps | None
) -> Periods:
    if stamps == "end" or (stamps is None and _runs_up_to_midnight(written)):
        records.notes.append("times are taken as the ends of their periods; --stamps changes that")
        return _from_ends(records, written, _lengths_by_clock(records, written, _MINUTE), zone)
    records.notes.append("times are taken as the starts of their periods; --stamps changes that")
    minutes = _lengths_by_clock(records, written, timedelta())
    instants = _instants(records, written, zone)
    records.notes.extend(instants.notes)
    return Periods(instants.times, minutes)


def by_number(
    records: Records, days: Sequence[date], numbers: Sequence[int], zone: str | None, first: int
) -> Periods:
    """Periods counted from midnight, as OMIE does, or else named after the clock."""
    local = ZoneInfo(zone or MARKET_TIME_ZONE)
    records.notes.append(f"periods count from {first} at midnight, {local} time")
    starts = {day: day_start(day, local) for day in set(days)}
    spans = {day: day_start(day + DAY, local) - start for day, start in starts.items()}
    minutes = _lengths_by_count(days, numbers)
    places = [
        (day, (number - first) * length * _MINUTE)
        for day, number, length in zip(days, numbers, minutes, strict=True)
    ]
    for index, (day, offset) in enumerate(places):
        if offset >= max(spans[day], DAY):
            cause = f"{day} has no period {numbers[index]} of {minutes[index]} minutes"
            raise records.error(cause, index)

    # Numbers named after the clock skip or repeat where it changes.
    changing = Counter((day, offset) for day, offset in places if spans[day] != DAY)
    if all(count == 1 and offset < spans[day] for (day, offset), count in changing.items()):
        return Periods([starts[day] + offset for day, offset in places], minutes)
    ends = [
        midnight(day) + offset + length * _MINUTE
        for (day, offset), length in zip(places, minutes, strict=True)
    ]
    return _from_ends(records, ends, minutes, local.key)


def _runs_up_to_midnight(written: Sequence[datetime]) -> bool:
    """Meters stamp whole days from one period past midnight up to midnight."""
    clocks = sorted({stamp.replace(tzinfo=None) for stamp in written})
    if len(clocks) < 2 or clocks[-1].time() != time():
        return False
    return clocks[0] - midnight(clocks[0].date()) == clocks[1] - clocks[0]


def _lengths_by_clock(records: Records, written: Sequence[datetime], back: timedelta) -> list[int]:
    """A step `back` from a stamp leads into its period."""
    market, months = ZoneInfo(MARKET_TIME_ZONE), []
    minutes: dict[date, int] = defaultdict(lambda: 60)
    for index, stamp in enumerate(written):
        if stamp.second or stamp.microsecond or stamp.minute % _SHORTEST_MINUTES:
            raise records.error(f"no period starts or ends at {stamp:%Y-%m-%d %H:%M:%S}", index)
        clock = stamp.astimezone(market) if stamp.tzinfo else stamp
        months.append((clock - back).date().replace(day=1))
        minutes[months[-1]] = gcd(minutes[months[-1]], clock.minute)
    return [minutes[month] for month in months]


def _lengths_by_count(days: Sequence[date], numbers: Sequence[int]) -> list[int]:
    by_month: dict[date, list[int]] = defaultdict(list)
    for day, number in zip(days, numbers, strict=True):
        by_month[day.replace(day=1)].append(number)
    # Nine rows in ten settle it, so that one slip is reported and not believed.
    high = {month: sorted(seen)[9 * len(seen) // 10] for month, seen in by_month.items()}
    minutes = {month: 60 if n <= 25 else 30 if n <= 50 else 15 for month, n in high.items()}
    return [minutes[day.replace(day=1)] for day in days]


def _from_ends(
    records: Records, ends: Sequence[datetime], minutes: Sequence[int], zone: str | None
) -> Periods:
    """At a clock change, some write what the clock shows, and others the start plus the length."""
    lengths = [length * _MINUTE for length in minutes]

    def as_shown() -> Instants:
        found = _instants(records, ends, zone)
        starts = [end and end - length for end, length in zip(found.times, lengths, strict=True)]
        return Instants(starts, found.notes)

    def as_sums() -> Instants:
        starts = [end - length for end, length in zip(ends, lengths, strict=True)]
        return _instants(records, starts, zone)

    readings, errors = [], []
    for read in (as_shown, as_sums):
        try:
            readings.append(read())
        except BadDataError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    best = max(readings, key=_regular_steps)
    records.notes.extend(best.notes)
    return Periods(best.times, minutes)


def _regular_steps(reading: Instants) -> int:
    times = sorted(set(filter(None, reading.times)))
    steps = Counter(later - earlier for earlier, later in pairwise(times))
    return max(steps.values(), default=0)


def _instants(records: Records, stamps: Sequence[datetime], zone: str | None) -> Instants:
    return to_instants(records.origin, stamps, records.rows.to_list(), zone, MARKET_TIME_ZONE)
