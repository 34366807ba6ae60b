"""Finds the row that names a profile's columns."""

import re
from collections.abc import Iterable

from warehouse.sources.profiles import names
from warehouse.sources.profiles.options import ProfileOptions
from warehouse.sources.profiles.publishers import pvgis_json_sheets
from warehouse.sources.reading import across
from warehouse.sources.reading.body import holds_units, is_number, is_value, rows_below
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.sheets import Header, Row, Sheet
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.timing.names import is_part_of_day, with_index_as_time

_CLOCK = re.compile(r"\d\d?:\d\d")
_MOST_SHOWN = 8
_ROWS_TO_DATA = 5


def find_header(document: Document, options: ProfileOptions, notes: list[str]) -> Header:
    """That of a table with a row for each period, into which a grid of days by hours is turned."""
    sheets = document.sheets or pvgis_json_sheets(document)
    if options.sheet is not None:
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]
        if not sheets:
            raise document.error(f"there is no sheet {quoted(options.sheet)}")
    headers = [header for sheet in sheets if (header := _header_of(sheet))]
    if not headers:
        raise document.error(
            "no row names a column of times and one of values. A profile is CSV, xlsx or Parquet "
            "with a header such as `time,load_mw` or `Fecha;Hora;Consumo (kWh)`"
        )
    if len(headers) > 1:
        shown = listed(header.sheet.name for header in headers)
        raise document.error(f"the sheets {shown} could each be the profile. Add --sheet NAME")
    (header,) = headers
    notes += skipped([row.number for row in header.titles if _is_data(row)], "above the header")
    if across.has_days_across(header.row.cells):
        return across.days_down(header, notes)
    if across.has_hours_across(header.row.cells) and not _has_clock(header):
        return across.hours_down(header, _beside_hours(header), notes)
    return header


def listed(labels: Iterable[str]) -> str:
    shown = [quoted(label) for label in labels]
    return ", ".join(shown[:_MOST_SHOWN]) + (" and more" if len(shown) > _MOST_SHOWN else "")


def _header_of(sheet: Sheet) -> Header | None:
    """The last row that could be one and has data under it, since titles come before it."""
    found: list[Header] = []
    for before, row in zip([None, *sheet.head], sheet.head, strict=False):
        header = _as_header(sheet, row)
        if header is None or any(row.cells == other.row.cells for other in found):
            continue
        if not (found and before == found[-1].row and _gives_units(found[-1], header)):
            found.append(header)
    if not found:
        return None
    ends = [*(header.row.number for header in found[1:]), sheet.head[-1].number + 1]
    sizes = [min(_rows_of_data(*each), _ROWS_TO_DATA) for each in zip(found, ends, strict=True)]
    return found[max(range(len(found)), key=lambda at: (sizes[at], at))]


def _as_header(sheet: Sheet, row: Row) -> Header | None:
    words = [names.words_of(cell) for cell in row.cells]
    if across.has_hours_across(row.cells) and not is_value(row.cells[0]):
        words[0] = words[0] or "date"
    elif any(map(is_value, row.filled)) and not across.has_days_across(row.cells):
        return None
    header = Header(sheet, row, with_index_as_time(words))
    return header if _has_times_and_values(header) else None


def _gives_units(above: Header, below: Header) -> bool:
    """A row such as `;W/m²;kW` or `UTC;kWh`, which on its own would pass for a header."""
    if not holds_units(below.row) or len(below.row.filled) > len(above.row.filled):
        return False
    first = below.names[0] if below.row.cells[0] else ""
    return not re.search(r"\b(time|timestamp|date|datetime|fecha|data|hora|dia)\b", first)


def _has_times_and_values(header: Header) -> bool:
    others = [name for name in header.names if name and not names.is_time(name)]
    return any(map(names.is_time, header.names)) and bool(others)


def _rows_of_data(header: Header, end: int) -> int:
    return sum(_is_data(row) for row in rows_below(header) if row.number < end)


def _is_data(row: Row) -> bool:
    return sum(map(is_value, row.filled)) > 1 and any(map(is_number, row.filled))


def _has_clock(header: Header) -> bool:
    """Beside times of day, numbered columns are inverters or meters, and not hours."""
    rows = rows_below(header)
    clocks = {found[0] for row in rows for cell in row.cells if (found := _CLOCK.search(cell))}
    return len(clocks) > 2


def _beside_hours(header: Header) -> list[str]:
    """The columns that date a row of hours or say whose they are. Totals are left behind."""
    dates = [name for name in header.names if names.is_time(name) and not is_part_of_day(name)]
    if not dates:
        raise header.sheet.origin.error(
            "there is a column for each hour, but none named `date`", header.row.number or None
        )
    labels = f"{names.UNIT_COLUMN}|{names.SUPPLY_COLUMN}"
    return [*dates, *(name for name in header.names if re.fullmatch(labels, name))]
