"""The World Bank's monthly commodity prices, the "pink sheet"."""

import re
from datetime import date

import polars as pl

from warehouse.history_tables import MONTHLY
from warehouse.merging.components import MONTHLY_COMPONENTS
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.numbers import parse_numbers
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.sheets import Header, Row
from warehouse.sources.reading.skipping import skipped, without_empty
from warehouse.sources.reading.text import plain

_GAS = "natural gas europe"
# By name: the unit on the row below it, and where the prices go.
_SERIES = {
    _GAS: ("mmbtu", MONTHLY_COMPONENTS, "gas_europe_usd_mmbtu"),
    "coal south african": ("mt", MONTHLY, "coal_usd_t"),
}
_MONTH = re.compile(r"((?:19|20)\d\d)M(0[1-9]|1[0-2])", re.IGNORECASE)


def _headers(document: Document) -> list[Header]:
    return document.headers(lambda names: _GAS in names)


def _parse(document: Document) -> Parsed:
    header = _headers(document)[0]
    below = [row for row in header.sheet.rows() if row.number > header.row.number]
    months = [(row, match) for row in below if (match := _MONTH.fullmatch(row.filled[0]))]
    if not months:
        raise document.error("it has no months such as 2024M01. Use the workbook of monthly prices")
    numbers = [row.number for row, _ in months]
    keys = pl.DataFrame({"month": [date(int(m[1]), int(m[2]), 1) for _, m in months]})
    origin, parsed = header.sheet.origin, Parsed([])
    known = set(numbers)
    parsed.notes.extend(
        skipped([row.number for row in below[1:] if row.number not in known], "of notes")
    )
    for name, (unit, table, column) in _SERIES.items():
        if name not in header.names:
            parsed.notes.append(f"there is no column for {name}")
            continue
        at, shown = header.names.index(name), header.as_written(name)
        if plain(stated := _cell(below[0], at)) != unit:
            raise origin.error(f"{shown} is in {quoted(stated)}, not $/{unit}", below[0].number)
        cells = pl.DataFrame({shown: [_cell(row, at) for row, _ in months]})
        prices = parse_numbers(origin, cells, numbers, "point")[shown].alias(column)
        rows = keys.with_columns(prices, pl.Series(ROW_NUMBER, numbers))
        notes: list[str] = []
        rows = without_empty(rows, [column], notes)
        parsed.notes.extend(f"{shown}: {note}" for note in notes)
        rows = without_duplicates(origin, rows, ["month"], parsed.notes)
        parsed.batches.append(Batch(table, "world_bank", document.label, rows))
    parsed.notes.append("gas is converted to EUR/MWh for the months whose dollar rates are stored")
    return parsed


def _cell(row: Row, at: int) -> str:
    cell = row.cells[at] if at < len(row.cells) else ""
    return cell if cell.strip(".") else ""  # Older editions mark a gap with dots.


LAYOUT = Layout("World Bank commodity prices", lambda document: bool(_headers(document)), _parse)
