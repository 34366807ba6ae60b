"""Dates whose day and month a spreadsheet of another locale has swapped.

It takes days 1 to 12 for months and makes dates of them, and leaves the later days as text.
"""

import re
from collections.abc import Sequence
from datetime import date, datetime
from itertools import groupby, pairwise

from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.text import count_of

_MONTHS = 12
_WORD = re.compile("[A-Za-z]{3}")
_LONGEST_PAUSE_DAYS = 7
_FEWEST_DAYS = 4
_REMEDY = "Use the file as it was downloaded, or write every date as text such as 2024-02-13"


def unswapped(
    origin: Origin,
    cells: Sequence[str],
    stamps: list[datetime],
    rows: Sequence[int],
    notes: list[str],
    *,
    in_workbook: bool,
) -> list[datetime]:
    """Turns them back where the order of the rows proves it. The cells run row by row."""
    suspects = [at for at, stamp in enumerate(stamps) if _MONTHS >= stamp.day != stamp.month]
    if not suspects:
        return stamps
    turned = list(stamps)
    for at in suspects:
        turned[at] = stamps[at].replace(month=stamps[at].day, day=stamps[at].month)
    as_read, as_turned = _days(stamps), _days(turned)
    early = {_spelling(cells[at]) for at in suspects}
    late = {_spelling(c) for c, stamp in zip(cells, stamps, strict=True) if stamp.day > _MONTHS}
    first, row = stamps[suspects[0]], rows[suspects[0]]

    spelt_apart = bool(late) and early.isdisjoint(late)
    if spelt_apart:
        proven = _travel(as_turned) < _travel(as_read)
    else:
        proven = not _in_order(as_read) and _runs_day_by_day(as_turned)
    if proven and first.tzinfo:  # The offsets are those of the wrong dates.
        cause = f"the order of the rows shows that day and month are swapped in {first:%Y-%m-%d}"
        raise origin.error(f"{cause}. Use the file as it was downloaded", row)
    if proven:
        notes.append(
            f"turned back {count_of(len(suspects), 'date')} whose day and month a spreadsheet had "
            f"swapped, first row {row}: {first:%Y-%m-%d} is {turned[suspects[0]]:%Y-%m-%d}"
        )
        return turned
    first_in_each_row = dict(zip(reversed(rows), reversed(stamps), strict=True))
    if spelt_apart and not _in_order(_days(list(first_in_each_row.values()))):
        raise origin.error(
            f"days up to the 12th, such as {first:%Y-%m-%d}, are written unlike the later ones, so "
            f"a spreadsheet may have swapped their day and month. {_REMEDY}",
            row,
        )
    if in_workbook and not late and first.day > 1 and _runs_day_by_day(as_turned):
        raise origin.error(
            f"the dates are a month apart from {first:%Y-%m-%d}, as days in a row are once a "
            "spreadsheet has swapped day and month. Use the file as it was downloaded or, if they "
            "are right, save it as CSV",
            row,
        )
    return stamps


def _spelling(cell: str) -> tuple[bool, bool]:
    """Whether it starts with the year or a serial number, and whether it names its month."""
    return cell[:4].isdigit(), bool(_WORD.search(cell[:10]))


def _days(stamps: Sequence[datetime]) -> list[date]:
    return [day for day, _ in groupby(stamp.date() for stamp in stamps)]


def _travel(days: list[date]) -> int:
    return sum(abs((later - earlier).days) for earlier, later in pairwise(days))


def _in_order(days: list[date]) -> bool:
    return _travel(days) == abs((days[-1] - days[0]).days)


def _runs_day_by_day(days: list[date]) -> bool:
    close = all(abs((b - a).days) <= _LONGEST_PAUSE_DAYS for a, b in pairwise(days))
    return len(days) >= _FEWEST_DAYS and close and _in_order(days)
