"""Rows of text cells, whatever held them, and the search for a header among them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import polars as pl

from warehouse.sources.reading import limits
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.text import plain

HEAD_ROWS = 100

# In order of preference: a file with semicolons often has as many decimal commas.
_DELIMITERS = "\t;,|"
_SAMPLE_CHARACTERS = 20_000
_LONGEST_NAME = 200
_LINE_END = re.compile(rb"[\r\n]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")


class Row(NamedTuple):
    """Trimmed cells, with the number that an editor or a spreadsheet shows beside them."""

    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Sheet:
    """A grid of cells, read only as far as it is looked at.

    Attributes:
        origin: The file, and the sheet if the file has several.
        name: Its name in a workbook.
        read: Yields the rows afresh, blank ones included.
        delimiter: That of delimited text.
        frame: The typed columns of a Parquet file, whose only row here is its header.
    """

    origin: Origin
    name: str
    read: Callable[[], Iterable[Row]]
    delimiter: str | None = None
    frame: pl.DataFrame | None = None

    def rows(self) -> Iterator[Row]:
        """The rows that are not blank."""
        return (row for row in self.read() if any(row.cells))

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))

    @cached_property
    def _plain_head(self) -> list[list[str]]:
        return [[plain(cell[:_LONGEST_NAME]) for cell in row.cells] for row in self.head]

    def find_header(self, fits: Callable[[list[str]], bool]) -> "Header | None":
        for row, names in zip(self.head, self._plain_head, strict=True):
            if fits(names):
                return Header(self, row, names)
        return None


@dataclass(frozen=True)
class Header:
    """The row that names a sheet's columns, with its cells in `plain` form."""

    sheet: Sheet
    row: Row
    names: list[str]

    @property
    def titles(self) -> list[Row]:
        return [row for row in self.sheet.head if row.number < self.row.number]

    def find(self, pattern: str) -> str | None:
        """The first name that matches the whole pattern."""
        return next((name for name in self.names if re.fullmatch(pattern, name)), None)

    def as_written(self, name: str) -> str:
        return " ".join(self.row.cells[self.names.index(name)].split()) or name


def delimited_sheet(origin: Origin, text: str) -> Sheet:
    if not text.isascii():
        text = _INVISIBLE.sub("", text)
    delimiter = _delimiter(text[:_SAMPLE_CHARACTERS])
    if (
        max(text.count("\n"), text.count("\r")) > limits.ROWS
        or text.count(delimiter) > limits.CELLS
    ):
        raise origin.error(f"it passes the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells")
    encoded = text.encode(errors="replace")  # StringIO would take four bytes for each character.
    # A spreadsheet may save a million empty rows under the last one.
    if end := _LINE_END.search(encoded, len(encoded.rstrip(b" \t\r\n" + delimiter.encode()))):
        encoded = encoded[: end.end()]

    def read() -> Iterator[Row]:
        lines = io.TextIOWrapper(io.BytesIO(encoded), encoding="utf-8", newline="")
        records = _quoting_titles(lines, delimiter)
        reader = csv.reader(records, delimiter=delimiter, skipinitialspace=True, strict=True)
        number = 1
        try:
            for cells in reader:
                if len(cells) > limits.COLUMNS:
                    raise origin.error(f"there are more than {limits.COLUMNS:,} columns", number)
                yield Row(number, [cell.strip() for cell in cells])
                number = reader.line_num + 1
        except csv.Error as error:
            raise origin.error(
                f"a quote is unmatched or a cell is huge ({error})", number
            ) from None

    return Sheet(origin, "", read, delimiter)


def _quoting_titles(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Makes one cell of each comment or title whose quotes are those of prose and not of CSV."""
    in_titles = True
    for line in lines:
        in_titles = in_titles and not line.lstrip('"')[:1].isdigit()
        is_prose = '"' in line and (
            line.startswith(("# ", "##")) or (in_titles and _has_stray_quote(line, delimiter))
        )
        yield '"{}"\n'.format(line.strip().replace('"', '""')) if is_prose else line


def _has_stray_quote(line: str, delimiter: str) -> bool:
    if line.count('"') % 2:  # A cell may go on in the next line.
        return False
    try:
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return line.count(delimiter) < 2 or not line.rstrip().endswith('"')
    return False


def _delimiter(sample: str) -> str:
    """The delimiter that splits the most lines into one same number of cells."""
    lines = [line for line in sample.splitlines() if line.strip() and not line.startswith("# ")]
    lines = lines[: 2 * HEAD_ROWS]

    def agreeing_lines(delimiter: str) -> int:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)

    candidates = [delimiter for delimiter in _DELIMITERS if delimiter in sample]
    return max(candidates, key=agreeing_lines, default=",")
