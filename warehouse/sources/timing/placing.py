"""From clock times or period numbers to the UTC start and the length of each row's period."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.sources.market_days import day_start
from warehouse.sources.reading import local_time
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.zones import shown_zone
from warehouse.sources.timing.cells import DAY
from warehouse.sources.timing.periods import ABSENT, DOUBT, FAULT, LONE, SCHEMA, Clock, Periods
from warehouse.sources.timing.stamping import marks_ends
from warehouse.sources.timing.steps import HOUR, Step, minutes_by_count, steps_from, without_jitter

_SECOND, _MINUTE = timedelta(seconds=1), timedelta(minutes=1)
_EPOCH = datetime.fromisoformat("1970-01-01")


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def by_clock(
    records: Records, written: Sequence[datetime], zone: str | None, clock: Clock
) -> Periods:
    exact = [_seconds(stamp) for stamp in written]
    marks = without_jitter(exact)
    stamps = [s + (new - old) * _SECOND for s, old, new in zip(written, exact, marks, strict=True)]
    stamps = [stamp.replace(microsecond=0) for stamp in stamps]
    ends = marks_ends(records, written, stamps, clock)
    notes = [
        f"times are taken as the {'ends' if ends else 'starts'} of their periods; --stamps changes "
        "that"
    ]

    # Backwards in time, ends are starts.
    sign = -1 if ends else 1
    found = steps_from(sign * mark for mark in marks)
    steps = [found[sign * mark] for mark in marks]
    faults = [_why_no_period(stamp, step) for stamp, step in zip(stamps, steps, strict=True)]
    sound = [step if step and step.divides_hours else Step(HOUR, 0) for step in steps]
    if shifted := next((at for at, step in enumerate(sound, 1) if step.phase), None):
        notes.append(f"a time such as {written[shifted - 1]:%H:%M} stands for the period around it")
        stamps = [
            _on_grid(stamp, step, ends=bool(ends))
            for stamp, step in zip(stamps, sound, strict=True)
        ]
    minutes = [step.seconds // 60 for step in sound]

    if ends:
        placed = _from_ends(records, stamps, minutes, zone, clock)
    else:
        placed = _from_starts(records, stamps, minutes, zone, clock)
    rows = placed.rows.with_columns(pl.coalesce(pl.Series(FAULT, faults, pl.String), FAULT))
    return replace(placed, rows=rows, notes=notes + placed.notes, could_be_ends=ends is None)


def by_number(
    records: Records, days: Sequence[date], numbers: Sequence[int], zone: str, first: int
) -> Periods:
    """Periods counted from midnight, as OMIE does, or else named after the clock."""
    local = ZoneInfo(zone)
    starts = {day: day_start(day, local) for day in set(days)}
    spans = {day: day_start(day + DAY, local) - start for day, start in starts.items()}
    minutes = minutes_by_count(days, numbers)
    places = [
        (day, (number - first) * length * _MINUTE)
        for day, number, length in zip(days, numbers, minutes, strict=True)
    ]
    faults = [
        f"{day} has no period {number} of {length} minutes" if at >= max(spans[day], DAY) else None
        for (day, at), number, length in zip(places, numbers, minutes, strict=True)
    ]
    times = [
        starts[day] + (timedelta() if fault else offset)
        for (day, offset), fault in zip(places, faults, strict=True)
    ]
    rows = _frame(records, times, minutes, faults, [None] * len(times))

    # Numbers named after the clock skip or repeat where it changes.
    changing = Counter(
        place
        for place, fault in zip(places, faults, strict=True)
        if not fault and spans[place[0]] != DAY
    )
    named = {day for (day, offset), count in changing.items() if count > 1 or offset >= spans[day]}
    chosen = [at for at, day in enumerate(days) if day in named and not faults[at]]
    if chosen:
        ends = [midnight(days[at]) + places[at][1] + minutes[at] * _MINUTE for at in chosen]
        part = replace(records, cells=records.cells[chosen], rows=records.rows[chosen])
        again = _from_ends(part, ends, [minutes[at] for at in chosen], zone, Clock()).rows
        rows = pl.DataFrame(column.scatter(chosen, again[column.name]) for column in rows)
    return Periods(rows, [f"periods count from {first} at midnight, {shown_zone(zone)} time"])


def _seconds(stamp: datetime) -> int:
    clock = stamp.astimezone(UTC).replace(tzinfo=None) if stamp.tzinfo else stamp
    return (clock - _EPOCH) // _SECOND


def _why_no_period(stamp: datetime, step: Step | None) -> str | None:
    if step is None:
        return f"no period starts or ends at {stamp:%Y-%m-%d %H:%M:%S}"
    if step.divides_hours:
        return None
    size, unit = (
        (step.seconds / HOUR, "hours") if step.seconds > HOUR else (step.seconds / 60, "minutes")
    )
    return (
        f"the rows around {stamp:%Y-%m-%d %H:%M} are {size:g} {unit} apart. The step must be an "
        "hour, or whole minutes that divide it"
    )


def _on_grid(stamp: datetime, step: Step, *, ends: bool) -> datetime:
    """The period that holds the time, unless the time is an end that was logged a little late."""
    if not ends:
        return stamp - step.phase * _SECOND
    return (
        stamp
        + (step.phase if 2 * step.phase <= step.seconds else step.phase - step.seconds) * _SECOND
    )


def _from_ends(
    records: Records,
    ends: Sequence[datetime],
    minutes: Sequence[int],
    zone: str | None,
    clock: Clock,
) -> Periods:
    """At a clock change, some write the start plus the length, and others what the clock shows."""
    starts = [end - length * _MINUTE for end, length in zip(ends, minutes, strict=True)]
    if zone is None and not clock.usual_zone:
        zone = local_time.proven_zone(starts) or local_time.proven_zone(ends)
    summed = _from_starts(records, starts, minutes, zone, clock)
    shown = _from_starts(records, ends, minutes, zone, clock)
    earlier = pl.col("time") - pl.duration(minutes="minutes")
    shown = replace(shown, rows=shown.rows.with_columns(earlier))
    if summed.rows[FAULT].count() and shown.rows[FAULT].count():
        return summed
    return max(shown, summed, key=lambda each: (_merit(each), _is_usual(each, clock)))


def _merit(periods: Periods) -> tuple[int, int]:
    rows = periods.rows.select("time", "minutes").sort("time").rows()
    joined = sum(
        start + length * _MINUTE == after for (start, length), (after, _) in pairwise(rows)
    )
    return -periods.rows[DOUBT].count() - periods.rows[FAULT].count(), joined


def _is_usual(periods: Periods, clock: Clock) -> bool:
    """Lisbon's hours by their sums look just like Madrid's as its clocks show them."""
    return any(str(clock.usual_zone) in note for note in periods.notes)


def _from_starts(
    records: Records,
    stamps: Sequence[datetime],
    minutes: Sequence[int],
    zone: str | None,
    clock: Clock,
) -> Periods:
    notes, assumed = [], None
    naive = next((at for at, stamp in enumerate(stamps) if stamp.tzinfo is None), None)
    if zone is None and naive is not None:
        if zone := local_time.proven_zone(stamps):
            notes.append(f"read as {zone} time, by its clock changes")
        elif zone := (assumed := clock.usual_zone):
            notes.append(f"times without a zone are taken as {zone} time; --timezone names another")
        else:
            raise records.error(local_time.why_no_zone(stamps[naive]), naive)
    zone = zone or "UTC"
    found = local_time.localise(stamps, zone)
    faults: list[str | None] = [None] * len(stamps)
    doubts: list[str | None] = [None] * len(stamps)
    for at in found.absent:
        faults[at], doubts[at] = local_time.why_absent(stamps[at], zone) + _if_absent(zone), ABSENT
    for at in found.unordered:
        faults[at] = local_time.why_unordered(stamps[at], zone)
    for at in found.lone:
        doubts[at] = LONE
    return Periods(_frame(records, found.times, minutes, faults, doubts), notes, assumed)


def _if_absent(zone: str) -> str:
    winter = " or, for winter time, UTC+1" if zone == MARKET_TIME_ZONE else ""
    return (
        ". If the row only pads the day to 24 hours, remove it. Only if the file's clock has no "
        f"summer time, name it, as in --timezone UTC{winter}"
    )


def _frame(
    records: Records,
    times: Sequence[datetime],
    minutes: Sequence[int],
    faults: Sequence[str | None],
    doubts: Sequence[str | None],
) -> pl.DataFrame:
    columns = (records.rows, times, minutes, faults, doubts)
    return pl.DataFrame(dict(zip(SCHEMA, columns, strict=True)), schema=SCHEMA)
