"""Times, times of day and period numbers, as cells spell them."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from warehouse.sources.options import DateOrder
from warehouse.sources.reading.dates import parse_stamp
from warehouse.sources.reading.records import Records

DAY = timedelta(days=1)
QUARTERS = 4

_SAMPLE_ROWS = 200
_END_OF_DAY = re.compile(r"(?<=[ T])24(?=[:h]00(?![:\d]*[1-9]))")
_UNTIL = r"\s*(?:-|–|a|to)\s*"
_RANGE_OF_STAMPS = re.compile(r"(?<=\d|\))\s+(?:-|–|/|a|to)\s+(?=\d+[-/.]\d)|(?<=:\d\dZ)/")
_RANGE_OF_CLOCKS = re.compile(rf"(?<=\d:\d\d){_UNTIL}(\d\d?:\d\d)$")
_CLOCK = re.compile(
    rf"(?P<hour>\d\d?)(?:[:h.](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)? ?h?"
    rf"(?:\s*(?P<half>[ap])\.? ?m\.?|(?P<until>{_UNTIL}\d[\d:h]*))?"
)
_MILITARY = re.compile(r"(\d{0,2}?)(\d\d?)")
_SHARE_OF_DAY = re.compile(r"0|1|0?[.,]\d+(e0)?|\d[.,]\d+e-0?\d")
_NUMBER = re.compile(r"(?:h|he|q|qh|hora|hour)? ?(\d{1,3})(?:[.,]0+)?|h(\d\d?)q([1-4])")
# How a spreadsheet's 24:00 arrives.
_MIDNIGHT_CELLS = dict.fromkeys(("1 day, 0:00:00", "1900-01-01t00:00:00", "1900-01-01"), "24:00")
_SPREADSHEET_DAY_ZERO = re.compile(r"^1899-12-3[01][t ]")


def range_starts(cells: Sequence[str]) -> list[str]:
    """A range stands for its start. Other cells stay as they are."""
    starts = [_RANGE_OF_STAMPS.split(cell, maxsplit=1)[0] for cell in cells]
    ends = {match[0] for cell in starts[:_SAMPLE_ROWS] if (match := _RANGE_OF_CLOCKS.search(cell))}
    # With no spaces, an end differs from a UTC offset only by changing from row to row.
    if len(ends) > 2 or any(end[0] != "-" for end in ends):
        return [_RANGE_OF_CLOCKS.sub("", cell) for cell in starts]
    return starts


def is_stamp(cell: str) -> bool:
    cell = _END_OF_DAY.sub("00", cell, count=1)
    return bool(parse_stamp(cell) or parse_stamp(cell, "mdy"))


def holds_dates(records: Records, name: str) -> bool:
    cells = list(filter(None, range_starts(records.text(name).head(_SAMPLE_ROWS).to_list())))
    return 2 * sum(map(is_stamp, cells)) > len(cells)


def stamps_in(records: Records, cells: Sequence[str]) -> tuple[list[datetime], bool]:
    """With 24:00 as the next midnight, and whether there is one."""
    cells, overruns = zip(*(_END_OF_DAY.subn("00", cell, count=1) for cell in cells), strict=True)
    stamps = records.stamps(cells, _order_of_days_in_a_row(cells))
    return [stamp + days * DAY for stamp, days in zip(stamps, overruns, strict=True)], any(overruns)


def with_late_midnights(stamps: Sequence[datetime]) -> list[datetime] | None:
    """Some close each day with 00:00 under the same date. None if these do not."""
    moved = list(stamps)
    for at, (before, stamp) in enumerate(pairwise(stamps), 1):
        if stamp.time() == time() and before.hour == 23 and before.date() == stamp.date():
            moved[at] = stamp + DAY
    return None if moved == list(stamps) else moved


def period_number(cell: str) -> int | None:
    if (match := _NUMBER.fullmatch(cell.lower())) is None:
        return None
    number, hour, quarter = match.groups()
    return int(number) if number else QUARTERS * (int(hour) - 1) + int(quarter)


def times_of_day(cells: set[str]) -> dict[str, timedelta | None] | None:
    """The time since midnight that each cell gives, if it can. None if they number periods."""
    military = [_MILITARY.fullmatch(cell) for cell in cells]
    if all(military) and any(int(cell) > 300 and int(cell) % 100 == 0 for cell in cells):
        return {cell: _time_of_day("{}:{:02d}".format(*divmod(int(cell), 100))) for cell in cells}
    if len(cells) > 2 and all(_SHARE_OF_DAY.fullmatch(cell.lower()) for cell in cells):
        return {c: timedelta(minutes=round(1440 * float(c.replace(",", ".")))) for c in cells}
    clocks = {cell: _time_of_day(cell) for cell in cells}
    numbers = sum(period_number(cell) is not None for cell in cells)
    return None if 2 * numbers > len(cells) else clocks


def is_range(cell: str) -> bool:
    match = _CLOCK.fullmatch(cell.lower())
    return bool(match and match["until"])


def _time_of_day(cell: str) -> timedelta | None:
    text = _SPREADSHEET_DAY_ZERO.sub("", cell.lower())
    if (clock := _CLOCK.fullmatch(_MIDNIGHT_CELLS.get(text, text))) is None:
        return None
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    minutes, seconds = int(clock["minute"] or 0), round(float(clock["second"] or 0))
    offset = timedelta(hours=hour, minutes=minutes, seconds=seconds)
    return offset if offset <= DAY else None


def _order_of_days_in_a_row(cells: Sequence[str]) -> DateOrder | None:
    """Hours come for days in a row, and not for one day of each month."""
    written = {cell.split()[0].rstrip(",") for cell in cells if {"/", "-"} & set(cell[1:3])}
    orders: tuple[DateOrder, ...] = ("dmy", "mdy")
    fitting = []
    for order in orders:
        days: set[date] = {stamp.date() for cell in written if (stamp := parse_stamp(cell, order))}
        if len(days) == len(written) > 1 and (max(days) - min(days)).days < len(days):
            fitting.append(order)
    return fitting[0] if len(fitting) == 1 else None
