"""Tells the rows of data under a header from the units, comments, totals and notes among them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from warehouse.errors import BadDataError
from warehouse.sources.reading.dates import looks_like_date
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.sheets import HEAD_ROWS, Header, Row
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.reading.text import count_of, plain

TOTAL = (
    r"((sub|grand|gran) ?)?(total|totals|totales|totais|sum|suma|soma|somatorio|mean|average|media"
    r"|promedio|(max|min)(imum|imo|ima)?)\b"
)

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,' \u00a0\u202f]*(e[-+]?\d+)?", re.IGNORECASE)
_UNIT = re.compile(r"\b([kmg]?wh?|eur|usd|m2|m s|utc|cet|yyyy|aaaa|dd|hh|units?|unidade?s?)\b")
_RULE = re.compile(r"[-=_*`]+")
_MOST_ROWS_OF_UNITS = 3


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    return is_number(cell) or looks_like_date(cell)


def rows_below(header: Header) -> list[Row]:
    """The first few, whatever they hold."""
    return [row for row in header.sheet.head if row.number > header.row.number]


def unit_below(header: Header, name: str) -> str:
    """What the rows of units under the header say of a column, if there are any."""
    at, cells = header.names.index(name), []
    for row in islice(rows_below(header), _MOST_ROWS_OF_UNITS):
        if not holds_units(row):
            break
        cells += row.cells[at : at + 1]
    return " ".join(filter(None, cells))


def holds_units(row: Row) -> bool:
    if any(map(is_value, row.filled)) or row.cells[0].startswith("#"):
        return False
    return not row.cells[0] or any(_UNIT.search(plain(cell)) for cell in row.filled)


class Body:
    """The rows of data. Once they have been read, `notes` counts all the others.

    Args:
        header: The row above them.
        key: The position of the column that dates or names a row.
        last_needed: That of the last column that every row must reach. None lets rows be ragged.
    """

    def __init__(self, header: Header, key: int, last_needed: int | None) -> None:
        self._header, self._key, self._last_needed = header, key, last_needed
        self._width = max(at for at, cell in enumerate(header.row.cells) if cell) + 1
        self._first: Row | None = None
        self._skipped: dict[str, list[int]] = defaultdict(list)
        self.footer: list[Row] = []

    @property
    def notes(self) -> list[str]:
        return [note for what, rows in self._skipped.items() for note in skipped(rows, what)]

    def __iter__(self) -> Iterator[Row]:
        undated: list[Row] = []
        last_dated, just_below = 0, True
        for row in self._header.sheet.rows():
            if row.number <= self._header.row.number:
                continue
            if row.cells == self._header.row.cells:
                yield from self._unless_notes(undated, last_dated)
                self._skipped["repeating the header"].append(row.number)
                undated, just_below = [], True
            elif self._is_dated(row):
                yield from self._as_data([*undated, row]) if undated else [self._checked(row)]
                undated, last_dated, just_below = [], row.number, False
            elif _is_comment(row):
                self._skipped["of comments"].append(row.number)
            elif just_below and holds_units(row):
                self._skipped["of units"].append(row.number)
            elif last_dated and len(undated) < HEAD_ROWS:
                undated.append(row)
            else:
                yield from self._as_data([*undated, row])
                undated, just_below = [], False
        yield from self._unless_notes(undated, last_dated)

    def _key_of(self, row: Row) -> str:
        return row.cells[self._key] if self._key < len(row.cells) else ""

    def _is_dated(self, row: Row) -> bool:
        key = self._key_of(row)
        return looks_like_date(key) and "total" not in key.lower()

    def _is_total(self, row: Row) -> bool:
        if self._is_dated(row):
            return False
        label = plain(row.filled[0])
        # Where no row has a date, the key is a name, and a name may start with such a word.
        timed = self._first is not None and looks_like_date(self._key_of(self._first))
        return bool(re.search(rf"\b{TOTAL}", label) if timed else re.fullmatch(TOTAL, label))

    def _unless_notes(self, rows: list[Row], last_dated: int) -> Iterator[Row]:
        """Rows with no date that end a table are notes, unless the first looks like spoilt data."""
        if not rows or not self._starts_notes(rows[0], last_dated):
            yield from self._as_data(rows)
            return
        self.footer += rows
        for row in rows:
            self._skipped["of totals" if self._is_total(row) else "of notes"].append(row.number)

    def _starts_notes(self, row: Row, last_dated: int) -> bool:
        if self._is_total(row) or not any(map(is_number, row.filled)):
            return self._is_total(row) or not is_value(row.filled[0])
        apart = row.number > last_dated + 1 or len(row.cells) < self._width
        return apart and bool(row.cells[0]) and not is_value(row.cells[0])

    def _as_data(self, rows: list[Row]) -> Iterator[Row]:
        for row in rows:
            if self._is_total(row):
                self._skipped["of totals"].append(row.number)
            else:
                yield self._checked(row)

    def _checked(self, row: Row) -> Row:
        """In text, a cell too many or too few means that the others may have moved."""
        self._first = self._first or row
        if self._header.sheet.delimiter and (
            len(row.cells) <= (self._last_needed or 0) or any(row.cells[self._width :])
        ):
            raise self._misfit(row, f"the header has {self._width}")
        if self._last_needed is not None and len(row.cells) != len(self._first.cells):
            raise self._misfit(row, f"row {self._first.number} has {len(self._first.cells)}")
        return row

    def _misfit(self, row: Row, expected: str) -> BadDataError:
        delimiter = self._header.sheet.delimiter or ","
        return self._header.sheet.origin.error(
            f"{quoted(delimiter.join(row.cells))} has {count_of(len(row.cells), 'cell')}, but "
            f"{expected}. Complete or remove the row, or quote any cell that contains "
            f"{delimiter!r}",
            row.number,
        )


def _is_comment(row: Row) -> bool:
    """`#1` may be a name and `#N/A` a date that a formula lost, if values stand beside them."""
    first = row.cells[0]
    if all(_RULE.fullmatch(cell) for cell in row.filled):
        return True
    return first.startswith("# ") or (first.startswith("#") and not any(map(is_value, row.cells)))
