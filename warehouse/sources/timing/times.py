"""Reads the periods of a table's rows, however its times are written."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import polars as pl

from warehouse.observations import ROW_NUMBER
from warehouse.sources.options import Stamps
from warehouse.sources.reading.dates import day_of
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.timing import cells, names
from warehouse.sources.timing.columns import (
    TimeColumns,
    find_columns,
    find_zone,
    with_dates_filled,
    with_whole_dates,
)
from warehouse.sources.timing.periods import DOUBT, FAULT, LONE, Clock, Periods
from warehouse.sources.timing.placing import by_clock, by_number, midnight


def read_periods(records: Records, columns: list[str], clock: Clock) -> Periods:
    """From a column of times, or one of dates beside times of day or period numbers."""
    records = with_whole_dates(records, columns)
    found = find_columns(records, columns)
    records = with_dates_filled(records, found)
    faults = pl.Series(FAULT, _unreadable(records, found), pl.String)
    if 2 * faults.count() > len(records):
        index = faults.is_not_null().arg_true()[0]
        raise records.error(faults[index], index)
    periods = _read(records.where(faults.is_null()), found, clock)
    if not faults.count():
        return periods
    readable = faults.is_null()
    order = pl.concat([readable.arg_true(), (~readable).arg_true()]).arg_sort()
    spoilt = pl.DataFrame([records.rows, faults]).filter(~readable)
    return replace(periods, rows=pl.concat([periods.rows, spoilt], how="diagonal")[order])


def read_starts(records: Records, columns: list[str], clock: Clock) -> pl.Series:
    """For data to be stored, where any fault refuses the file. Null marks a row to leave out."""
    periods = read_periods(records, columns, clock)
    if not (faulty := periods.rows.drop_nulls(FAULT)).is_empty():
        raise records.origin.error(faulty[0, FAULT], faulty[0, ROW_NUMBER])
    lone = periods.rows[DOUBT].eq_missing(LONE)
    records.notes.extend(note.partition("; --stamps")[0] for note in periods.notes)
    records.notes.extend(
        skipped(records.rows.filter(lone), "that can be either of the two autumn hours")
    )
    return periods.rows.select(pl.when(~lone).then("time")).to_series()


def _unreadable(records: Records, found: TimeColumns) -> list[str | None]:
    dates = cells.range_starts(records.text(found.date).to_list())
    causes = {
        cell: f"{quoted(cell)} is not a date" if cell else "the date is empty"
        for cell in set(dates)
        if not cells.is_stamp(cell)
    }
    faults = [causes.get(cell) for cell in dates]
    for name in found.slots[:1]:
        slots, shown = records.text(name).to_list(), records.header.as_written(name)
        clocks = cells.times_of_day(set(slots))
        read = clocks.get if clocks else cells.period_number
        kind = "a time of day" if clocks else "a period's number"
        for at, cell in enumerate(slots):
            if read(cell) is None:
                faults[at] = faults[at] or f"{quoted(cell)} in {shown} is not {kind}"
    return faults


def _read(records: Records, found: TimeColumns, clock: Clock) -> Periods:
    text = records.text(found.date).to_list()
    starts = cells.range_starts(text)
    written, to_midnight = cells.stamps_in(records, starts)
    one_clock = len({stamp.time() for stamp in written}) == 1
    if not found.slots and one_clock and (len(set(written)) > 1 or ":" not in text[0]):
        raise records.origin.error(
            f"{quoted(records.header.as_written(found.date))} has one time a day at most. There "
            "must be a row for each hour or quarter-hour, with its time or a column such as `hour`"
        )
    notes: list[str] = []
    exact = not found.slots and all(stamp.tzinfo for stamp in written)
    zone = None if exact else find_zone(records, found, clock, notes)
    if found.slots:
        periods = _by_day(records, found, [day_of(stamp) for stamp in written], zone, clock)
    else:
        stated = "end" if to_midnight else names.stamps_of(found.date)
        periods = _by_clock(records, written, zone, clock, "start" if starts != text else stated)
    return replace(periods, notes=notes + periods.notes)


def _by_day(
    records: Records, found: TimeColumns, days: list[date], zone: str | None, clock: Clock
) -> Periods:
    slots, stated = records.text(found.slots[0]).to_list(), names.stamps_of(found.slots[0])
    if clocks := cells.times_of_day(set(slots)):
        offsets = [clocks[cell] or timedelta() for cell in slots]
        stated = "start" if any(map(cells.is_range, clocks)) else stated
    else:
        numbers = _period_numbers(records, days, found.slots)
        ends_from_zero = clock.stamps == "end" and 0 in numbers and max(numbers) <= 24
        if found.minute is None and not ends_from_zero:
            return _by_number(records, days, numbers, zone, clock, clock.stamps or stated)
        minutes = _numbers(records, found.minute) if found.minute else [0] * len(days)
        # Hours 1 to 24 beside minutes 0 to 45 count the hours, and are no clock.
        counted = min(numbers) == 1 and (24, True) in zip(numbers, map(bool, minutes), strict=True)
        offsets = [
            timedelta(hours=hour - counted, minutes=minute)
            for hour, minute in zip(numbers, minutes, strict=True)
        ]
    written = [midnight(day) + offset for day, offset in zip(days, offsets, strict=True)]
    return _by_clock(records, written, zone, clock, "end" if cells.DAY in offsets else stated)


def _by_clock(
    records: Records, written: list[datetime], zone: str | None, clock: Clock, stated: Stamps | None
) -> Periods:
    if moved := cells.with_late_midnights(written):
        written, stated = moved, "end"
    return by_clock(records, written, zone, replace(clock, stamps=clock.stamps or stated))


def _by_number(
    records: Records,
    days: list[date],
    numbers: list[int],
    zone: str | None,
    clock: Clock,
    stamps: Stamps | None,
) -> Periods:
    first = 0 if 0 in numbers or stamps == "start" else 1
    assumed = None if zone else clock.counting_zone if first else clock.usual_zone
    if (zone := zone or assumed) is None:
        raise records.origin.error(
            "the hours have no time zone. Add --timezone with the one whose midnight they count "
            "from, such as Europe/Madrid or UTC"
        )
    return replace(by_number(records, days, numbers, zone, first), assumed_zone=assumed)


def _period_numbers(records: Records, days: list[date], slots: list[str]) -> list[int]:
    """Where each hour has several rows, another column numbers the quarters of it or the day."""
    hours = _numbers(records, slots[0])
    for at in range(1, len(hours)):
        if (hours[at - 1], hours[at]) == (23, 0) and days[at - 1] == days[at]:
            hours[at] = 24
    finer = next(filter(names.is_period, slots[1:]), None)
    if finer is None or 2 * len(set(zip(days, hours, strict=True))) > len(days):
        return hours
    if cells.period_number(records.text(finer)[0]) is None:
        return hours
    quarters, first = _numbers(records, finer), min(*hours, 1)
    if max(quarters) > cells.QUARTERS:
        return quarters
    pairs = zip(hours, quarters, strict=True)
    return [cells.QUARTERS * (hour - first) + part for hour, part in pairs]


def _numbers(records: Records, name: str) -> list[int]:
    numbers = []
    for index, cell in enumerate(records.text(name)):
        if (number := cells.period_number(cell)) is None:
            shown = records.header.as_written(name)
            raise records.error(f"{quoted(cell)} in {shown} is not a period's number", index)
        numbers.append(number)
    return numbers
