"""Which of a table's columns say when, and in which zone."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.sources.options import is_zone
from warehouse.sources.reading.body import rows_below
from warehouse.sources.reading.dates import MONTHS, date_order, looks_like_date, parse_stamp
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.text import plain
from warehouse.sources.reading.zones import LISBON, shown_zone, stated_zone, zones_in
from warehouse.sources.timing import cells, names
from warehouse.sources.timing.periods import Clock

_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class TimeColumns:
    """The columns to read.

    Attributes:
        date: That of the dates, or of whole times.
        slots: Those of times of day or of period numbers, the best first. None beside whole times.
        minute: That of the minutes, beside a column of hours.
        zone: That of each row's zone.
        beside_local: Another column shows the same times on a local clock, so these are UTC.
    """

    date: str
    slots: list[str]
    minute: str | None = None
    zone: str | None = None
    beside_local: bool = False


def dates_in(header: Header, name: str) -> int:
    """How many of the first rows have a date in a column."""
    at = header.names.index(name)
    return sum(any(map(looks_like_date, row.cells[at : at + 1])) for row in rows_below(header))


def dates_first(header: Header, columns: list[str]) -> list[str]:
    """The first of a table's columns tells its rows of data from notes, so it must have dates."""
    key = max(columns, key=lambda name: dates_in(header, name))
    return [key, *(name for name in columns if name != key)]


def with_whole_dates(records: Records, columns: list[str]) -> Records:
    """Joins year, month and day in the column of days."""
    year, month, day = (_named(columns, part) for part in (names.YEAR, names.MONTH, names.DAY))
    if month and day and not any(cells.holds_dates(records, name) for name in columns):
        if year is None:
            raise records.origin.error(
                "there are months and days, but no years. Add a column `year`"
            )
        months = records.labels(month).replace({name: str(n) for name, n in MONTHS.items()})
        years, days = (records.text(name).str.replace(r"[.,]0$", "") for name in (year, day))
        years = years.str.replace(r"^(\d\d)$", "20${1}")
        joined = years + "/" + months.str.replace(r" 0$", "") + "/" + days
        return records.with_text(joined.alias(day))
    return records


def find_columns(records: Records, columns: list[str]) -> TimeColumns:
    zone, minute = _named(columns, names.ZONE), _named(columns, names.MINUTE)
    columns = [name for name in columns if name not in {zone, minute}] or columns
    # A start says more than an end, and UTC more than a local time.
    columns.sort(key=lambda name: (names.is_end(name), zones_in(name) != {"UTC"}))
    dated = [name for name in columns if cells.holds_dates(records, name)] or columns[:1]
    slots = [name for name in columns if name not in dated and names.is_part_of_day(name)]
    # Beside an hour, a `periodo` is as often the tariff's as the market's.
    slots.sort(key=lambda slot: (not names.is_hour(slot), _turns(records, dated[0], slot, slots)))

    samples = {name: _sample(records, name) for name in dated}
    # Local midnights written in UTC show two times of day.
    timed = [
        name
        for name, sample in samples.items()
        if len({stamp.time() for stamp in sample if stamp}) > (2 if slots else 1)
    ]
    if not timed:
        return TimeColumns(dated[0], slots, minute, zone)
    if exact := [name for name in timed if all(s.tzinfo for s in samples[name] if s)]:
        return TimeColumns(exact[0], [])
    for name in timed:
        if any(_is_utc_of(samples, name, other) for other in timed):
            return TimeColumns(name, [], beside_local=True)
    return TimeColumns(timed[0], [], zone=zone)


def find_zone(records: Records, found: TimeColumns, clock: Clock, notes: list[str]) -> str | None:
    """The user's, else the one that the file states, else its publisher's."""
    if found.beside_local:
        shown = quoted(records.header.as_written(found.date))
        notes.append(f"{shown} is in UTC, as the local times beside it show")
        return "UTC"
    if records.origin.options.timezone:
        return records.origin.options.timezone
    zone = _in_column(records, found.zone) if found.zone else None
    if zone := zone or stated_zone(records.header, [*found.slots[:1], found.date], records.footer):
        notes.append(f"times are in {shown_zone(zone)}, as the file says")
    elif zone := clock.zone:
        notes.append(
            f"times are taken as {shown_zone(zone)}, which {clock.publisher} keeps; --timezone "
            "names another"
        )
    return zone


def with_dates_filled(records: Records, found: TimeColumns) -> Records:
    """Merged cells give a day's date in its first row alone."""
    dates = records.text(found.date)
    if not found.slots or 2 * (dates == "").sum() < len(dates):
        return records
    return records.with_text(dates.replace("", None).forward_fill())


def _named(columns: list[str], pattern: str) -> str | None:
    return next((name for name in columns if re.fullmatch(pattern, name)), None)


def _turns(records: Records, date: str, slot: str, slots: list[str]) -> int:
    """Of hours in two zones, those that do not go with the dates pass midnight within a day."""
    if len({frozenset(zones_in(name)) for name in slots}) == 1:
        return 0
    hour = records.text(slot).str.extract(r"(\d+)").cast(pl.Int64, strict=False)
    days = records.text(date)
    return int(((hour.diff().abs() > 12) & (days == days.shift())).sum())


def _sample(records: Records, name: str) -> list[datetime | None]:
    """The first rows and some from all over, which may be of another step or season."""
    text = records.text(name)
    spread = text.gather_every(len(text) // _SAMPLE_ROWS | 1)
    written = cells.range_starts(pl.concat([text.head(_SAMPLE_ROWS), spread]).to_list())
    order = date_order(records.origin, written) or "dmy"
    return [parse_stamp(cell, order) for cell in written]


def _is_utc_of(samples: dict[str, list[datetime | None]], name: str, other: str) -> bool:
    pairs = [(a, b) for a, b in zip(samples[name], samples[other], strict=True) if a and b]
    leads = {b.replace(tzinfo=None) - a for a, b in pairs if not a.tzinfo}
    # A lead of one hour may also be that of a period's end over its start.
    if "local" not in other and (names.is_end(other) or timedelta(hours=2) not in leads):
        return False
    return any(leads) and any(
        all(a.replace(tzinfo=UTC).astimezone(zone).time() == b.time() for a, b in pairs)
        for zone in map(ZoneInfo, (MARKET_TIME_ZONE, LISBON))
    )


def _in_column(records: Records, name: str) -> str | None:
    labels = [label for label in records.text(name).unique(maintain_order=True) if plain(label)]
    signed = (f"UTC{label}" if label[0] in "+-" else label for label in labels)
    found = [zones_in(f"UTC+{label}" if label[0].isdigit() else label) for label in signed]
    zones = set().union(*found)
    seasons = {
        frozenset({"UTC+1", "UTC+2"}): MARKET_TIME_ZONE,
        frozenset({"UTC", "UTC+1"}): LISBON,
    }
    if zone := seasons.get(frozenset(map(shown_zone, zones))):
        return zone
    if labels and not (all(found) and len(zones) == 1 and is_zone(min(zones))):
        shown = quoted(records.header.as_written(name))
        raise records.origin.error(f"{shown} does not name one zone. Add --timezone with its name")
    return min(zones, default=None)
