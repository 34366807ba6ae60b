"""REData's web export of installed capacity, with the dates across or down."""

import re
from dataclasses import replace
from datetime import date

import polars as pl

from warehouse.history_tables import CAPACITY
from warehouse.merging.components import CAPACITY_COMPONENTS
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import Table
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.body import rows_below
from warehouse.sources.reading.dates import date_order, day_of, parse_stamps
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.numbers import parse_numbers
from warehouse.sources.reading.origin import Origin, quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header, Row
from warehouse.sources.reading.skipping import skipped, without_empty
from warehouse.sources.reading.text import plain

_SOURCE = "redata"
_TITLE = "titulo|title"
_SYSTEM = "sistema electrico|electric(al|ity)? system"
_UNIT = "magnitude?s?|unidad(es)?|units?"
_DATES = "fecha|date|category|ano|year|mes|month"
_CAPACITY = re.compile(
    r"(potencia|capacidad)( \w+){0,2} instalada|installed( \w+){0,2} (capacity|power)"
)
_MW_PER_UNIT = {"mw": 1, "gw": 1_000}
_TECHNOLOGIES: dict[str, tuple[Table, str]] = {
    "(eolica|wind)": (CAPACITY, "wind_capacity_es_mw"),
    "solar (fotovoltaica|photovoltaic)": (CAPACITY_COMPONENTS, "photovoltaic_capacity_es_mw"),
    "solar termica|thermal solar": (CAPACITY_COMPONENTS, "solar_thermal_capacity_es_mw"),
}


def _row(document: Document, label: str) -> Row | None:
    rows = (row for sheet in document.sheets for row in sheet.head if len(row.filled) > 1)
    return next((row for row in rows if re.fullmatch(label, plain(row.filled[0]))), None)


def _setting(document: Document, label: str) -> str:
    """In the cell beside its label, or after a colon in the same cell."""
    for row in (row for sheet in document.sheets for row in sheet.head):
        name, _, value = row.filled[0].partition(":")
        if re.fullmatch(label, plain(name)):
            return value.strip() or "".join(row.filled[1:2])
    return ""


def _recognises(document: Document) -> bool:
    return bool(_setting(document, _TITLE) and _setting(document, _SYSTEM))


def _parse(document: Document) -> Parsed:
    title, system, unit = (_setting(document, label) for label in (_TITLE, _SYSTEM, _UNIT))
    if not _CAPACITY.search(plain(title)):
        cause = f"of REData's exports only installed capacity is used, and this is {quoted(title)}"
        raise document.error(cause)
    if not plain(system).startswith("peninsul"):
        raise document.error(f"the system is {quoted(system)}. Export the peninsular one")
    if plain(unit) not in _MW_PER_UNIT:
        raise document.error(f"the unit is {quoted(unit)}. Export it in MW")
    down = document.headers(_names_technologies)
    parsed = _dates_down(down[0]) if down else _dates_across(document)
    scaled = pl.exclude("date", ROW_NUMBER) * _MW_PER_UNIT[plain(unit)]
    batches = [replace(batch, rows=batch.rows.with_columns(scaled)) for batch in parsed.batches]
    return Parsed(batches, parsed.notes)


def _names_technologies(names: list[str]) -> bool:
    known = any(re.fullmatch(label, name) for label in _TECHNOLOGIES for name in names[1:])
    return known and not any(name[:1].isdigit() for name in names)


def _dates_across(document: Document) -> Parsed:
    header = _row(document, _DATES)
    if header is None:
        raise document.error("there is no row 'Fecha' with the dates")
    positions = [at for at, cell in enumerate(header.cells) if cell][1:]
    dates = _valid_from(document.origin, header.filled[1:], [header.number] * len(positions))
    others = [
        row.number
        for sheet in document.sheets[:1]
        for row in sheet.rows()
        if row.number > header.number
        and not any(re.fullmatch(label, plain(row.filled[0])) for label in _TECHNOLOGIES)
    ]
    parsed = Parsed([], skipped(others, "other than wind and solar"))
    for label, (table, column) in _TECHNOLOGIES.items():
        if row := _row(document, label):
            cells = pl.DataFrame({column: [[*row.cells, *[""] * at][at] for at in positions]})
            values = parse_numbers(document.origin, cells, [row.number] * len(cells))
            rows = values.with_columns(pl.lit(row.number).alias(ROW_NUMBER), date=dates)
            parsed.notes.extend(
                skipped([row.number] * rows[column].null_count(), "that are empty", "cell")
            )
            parsed.batches.append(Batch(table, _SOURCE, document.label, rows.drop_nulls()))
    return parsed


def _dates_down(header: Header) -> Parsed:
    filled = (at for row in rows_below(header) for at, cell in enumerate(row.cells) if cell)
    first = next(filled, 0)
    header = replace(header, names=[*header.names[:first], "date", *header.names[first + 1 :]])
    found = {name: place for label, place in _TECHNOLOGIES.items() if (name := header.find(label))}
    records = Records.under(header, ["date", *found])
    dates = _valid_from(records.origin, records.text("date").to_list(), records.rows.to_list())
    values = records.numbers(list(found)).with_columns(records.rows, date=dates)
    values = without_empty(values, list(found), records.notes)
    values = without_duplicates(records.origin, values, ["date"], records.notes)
    batches = [
        Batch(
            table,
            _SOURCE,
            records.origin.label,
            values.select(pl.col(name).alias(column), ROW_NUMBER, "date").drop_nulls(),
        )
        for name, (table, column) in found.items()
    ]
    if others := [name for name in header.names if name and name not in {"date", *found}]:
        records.notes.append(f"skipped columns: {', '.join(map(header.as_written, others))}")
    return Parsed(batches, records.notes)


def _valid_from(origin: Origin, cells: list[str], rows: list[int]) -> pl.Series:
    """A period's capacity is revised until the period ends, so it holds from the next one."""
    if all(re.fullmatch(r"20\d\d", cell) for cell in cells):
        return pl.Series([date(int(cell) + 1, 1, 1) for cell in cells])
    order = date_order(origin, cells, "dmy", monthly=True)
    stamps = parse_stamps(origin, cells, rows, order, monthly=True)
    starts = pl.Series([day_of(stamp) for stamp in stamps])
    if (starts.dt.day() != 1).any():
        raise origin.error("the dates are not the starts of months or years", rows[0])
    yearly = len(starts) > 1 and (starts.dt.month() == 1).all()
    return starts.dt.offset_by("1y" if yearly else "1mo")


LAYOUT = Layout("REData export", _recognises, _parse)
