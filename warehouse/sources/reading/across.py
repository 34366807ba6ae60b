"""Grids of days by hours, turned into a row for each period."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import mode

from warehouse.sources.reading.body import Body
from warehouse.sources.reading.dates import parse_stamp
from warehouse.sources.reading.numbers import MISSING
from warehouse.sources.reading.sheets import Header, Row
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.reading.text import plain

VALUE = "value"

_FEWEST_HOURS = 23
_HOUR_WORDS = re.compile(r"\b(hora|hour|hr|he|h|periodo?|p|qh|q|valor)\b")
_PERIOD = re.compile(
    r"(?P<words>[^\d:]*?)[ ._]*"
    r"(?P<label>\d{1,3}(?:[:h]\d\d(?::00)?)?(?: ?h)?(?: ?(?:-|–|a|to) ?\d\d?(?:[:h]\d\d)?h?)?)"
    r"(?: ?[(\[]?(?P<unit>[kmg]?wh?)[)\]]?)?"
    r"|(?P<quarter>h\d\d?q[1-4])|(?P<midnight>1 day, 0:00:00|1900-01-01.*)"
)


def has_hours_across(cells: list[str]) -> bool:
    """Period numbers must count up, or a row of whole values would pass for them."""
    if len(cells) < _FEWEST_HOURS:
        return False
    periods = _periods(cells).values()
    labels = [_label(match) for match in periods]
    if len(set(labels)) < _FEWEST_HOURS:
        return False
    numbers = [int(label) for label in labels if label.isdecimal()]
    if all(match["words"] for match in periods):
        numbers.sort()
    return not numbers or (numbers[0] <= 1 and all(0 <= b - a <= 1 for a, b in pairwise(numbers)))


def has_days_across(cells: list[str]) -> bool:
    named = plain(cells[0]) in {"hour", "hours", "hora", "horas", "time", "period", "periodo"}
    return named and len(_days(cells)) > 1


def hours_down(header: Header, kept: list[str], notes: list[str]) -> Header:
    """The columns `kept`, the first of which dates a row, then the hour and its value."""
    periods = _periods(header.row.cells)
    positions = [header.names.index(name) for name in kept]
    body = Body(header, positions[0], None)
    rows, empty = [], []
    for row in body:
        cells = _padded(row, header)
        given = [at for at in periods if cells[at].lower() not in MISSING]
        labels = [cells[at] for at in positions]
        rows += [Row(row.number, [*labels, _label(periods[at]), cells[at]]) for at in given]
        empty += [] if given else [row.number]
    notes += [*body.notes, *skipped(empty, "with no value")]
    units = sorted({match["unit"] for match in periods.values() if match["unit"]})
    words = _HOUR_WORDS.sub("", plain(next(iter(periods.values()))["words"] or "")).strip()
    shown = [header.row.cells[at] for at in positions]
    return _turned(header, [*shown, "hour", " ".join([words or VALUE, *units])], kept, rows)


def days_down(header: Header, notes: list[str]) -> Header:
    """The date, the hour and its value."""
    body = Body(header, 0, None)
    lines = [Row(row.number, _padded(row, header)) for row in body]
    notes += body.notes
    rows = [
        Row(row.number, [header.row.cells[at], row.cells[0], row.cells[at]])
        for at in _days(header.row.cells)
        for row in lines
        if row.cells[at].lower() not in MISSING
    ]
    return _turned(header, ["date", "hour", VALUE], [], rows)


def _periods(cells: list[str]) -> dict[int, re.Match[str]]:
    """The cells that number or time a period after the same words, such as `Hora`."""
    found = {
        at: match for at, cell in enumerate(cells) if (match := _PERIOD.fullmatch(cell.lower()))
    }
    words = mode([match["words"] or "" for match in found.values()] or [""])
    return {at: match for at, match in found.items() if (match["words"] or "") == words}


def _days(cells: list[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if parse_stamp(cell) or parse_stamp(cell, "mdy")]


def _label(period: re.Match[str]) -> str:
    return period["label"] or period["quarter"] or "24:00"


def _padded(row: Row, header: Header) -> list[str]:
    return [*row.cells, *[""] * (len(header.names) - len(row.cells))]


def _turned(header: Header, cells: list[str], kept: list[str], rows: list[Row]) -> Header:
    top = Row(header.row.number, cells)

    def read() -> Iterator[Row]:
        yield from (*header.titles, top, *rows)

    return Header(replace(header.sheet, read=read), top, [*kept, *map(plain, cells[len(kept) :])])
