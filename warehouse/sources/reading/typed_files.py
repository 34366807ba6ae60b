"""Workbooks and Parquet files as sheets."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from functools import cache

import polars as pl
from python_calamine import CalamineWorkbook, SheetTypeEnum

from warehouse.errors import WarehouseError
from warehouse.sources.reading import limits
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.sheets import Row, Sheet

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')


def workbook_sheets(origin: Origin, content: bytes) -> list[Sheet]:
    with _refusing_damage(origin, "workbook"):
        if content.startswith(b"PK"):
            _check_packed_workbook(origin, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [_worksheet(origin, book, name, alone=len(names) == 1) for name in names]


def parquet_sheet(origin: Origin, content: bytes) -> Sheet:
    with _refusing_damage(origin, "Parquet file"):
        scan = pl.scan_parquet(io.BytesIO(content))
        _check_cells(origin, scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
        frame = scan.collect()
    return Sheet(origin, "", lambda: [Row(0, frame.columns)], frame=frame)


def _worksheet(file: Origin, book: CalamineWorkbook, name: str, *, alone: bool) -> Sheet:
    origin = file if alone else Origin(f"{file.label}, sheet {name}", file.options)

    @cache
    def values() -> Sequence[Sequence[object]]:
        with _refusing_damage(origin, "sheet"):
            return book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    def read() -> Iterator[Row]:
        for number, cells in enumerate(values(), 1):
            yield Row(number, [_as_text(cell) for cell in cells])

    return Sheet(origin, name, read)


def _as_text(cell: object) -> str:
    match cell:
        case float() if cell.is_integer():
            return str(int(cell))
        case float():
            # The exponent tells the reader of numbers that this point cannot group thousands.
            return repr(cell) if "e" in repr(cell) else f"{cell!r}e0"
        case datetime():
            # Spreadsheets hold times as fractions of a day, which fall just short of the second.
            return (cell + timedelta(milliseconds=500)).isoformat(timespec="seconds")
        case date():
            return cell.isoformat()
        case _:
            return str(cell).strip()


def _check_packed_workbook(origin: Origin, content: bytes) -> None:
    """A sheet is held as a full rectangle, so one far-off cell could take all the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        if fault := limits.unpacking_fault(len(content), unpacked):
            raise origin.error(fault)
        if "xl/workbook.xml" not in archive.namelist():
            raise origin.error("of workbooks, only xlsx and xls are read. Save it as xlsx or CSV")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                last_row, columns = 0, set()
                for cell in _FILLED_CELL.finditer(archive.read(name)):
                    columns.add(cell[1])
                    last_row = max(last_row, int(cell[2]))
                _check_cells(origin, last_row, max(map(_column_number, columns), default=0))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _check_cells(origin: Origin, rows: int, columns: int) -> None:
    if rows > limits.ROWS or columns > limits.COLUMNS or rows * columns > limits.CELLS:
        raise origin.error(
            f"{rows:,} rows by {columns:,} columns pass the limit of {limits.ROWS:,} rows, "
            f"{limits.COLUMNS:,} columns or {limits.CELLS:,} cells"
        )


@contextmanager
def _refusing_damage(origin: Origin, what: str) -> Iterator[None]:
    try:
        yield
    except (WarehouseError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in either Rust library is not an Exception.
        detail = str(error).partition("\n")[0]
        raise origin.error(f"the {what} is damaged or locked ({detail})") from error
