"""REData's web export of installed capacity: dates across, and a row for each technology."""

import re
from datetime import date

import polars as pl

from warehouse.history_tables import CAPACITY
from warehouse.merging.components import CAPACITY_COMPONENTS
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import Table
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.dates import date_order, day_of, parse_stamps
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.numbers import parse_numbers
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.sheets import Row
from warehouse.sources.reading.text import plain

_TITLE = "titulo|title"
_SYSTEM = "sistema electrico|electric(al|ity)? system"
_UNIT = "magnitud(es)?"
_DATES = "fecha|date"
_CAPACITY = re.compile("potencia instalada|installed (capacity|power)")
_MW_PER_UNIT = {"mw": 1, "gw": 1_000}
_TECHNOLOGIES: dict[str, tuple[Table, str]] = {
    "eolica|wind": (CAPACITY, "wind_capacity_es_mw"),
    "solar (fotovoltaica|photovoltaic)": (CAPACITY_COMPONENTS, "photovoltaic_capacity_es_mw"),
    "solar termica|thermal solar": (CAPACITY_COMPONENTS, "solar_thermal_capacity_es_mw"),
}


def _row(document: Document, label: str) -> Row | None:
    rows = (row for sheet in document.sheets for row in sheet.head if len(row.filled) > 1)
    return next((row for row in rows if re.fullmatch(label, plain(row.filled[0]))), None)


def _setting(document: Document, label: str) -> str:
    row = _row(document, label)
    return row.filled[1] if row else ""


def _recognises(document: Document) -> bool:
    return bool(_setting(document, _TITLE) and _setting(document, _SYSTEM))


def _parse(document: Document) -> Parsed:
    title, system, unit = (_setting(document, label) for label in (_TITLE, _SYSTEM, _UNIT))
    if not _CAPACITY.match(plain(title)):
        cause = f"of REData's exports only installed capacity is used, and this is {quoted(title)}"
        raise document.error(cause)
    if not plain(system).startswith("peninsul"):
        raise document.error(f"the system is {quoted(system)}. Export the peninsular one")
    if plain(unit) not in _MW_PER_UNIT:
        raise document.error(f"the unit is {quoted(unit)}. Export it in MW")
    header = _row(document, _DATES)
    if header is None:
        raise document.error("there is no row 'Fecha' with the dates")
    positions = [at for at, cell in enumerate(header.cells) if cell][1:]
    valid_from = _valid_from(document, header)
    batches = []
    for label, (table, column) in _TECHNOLOGIES.items():
        if row := _row(document, label):
            cells = pl.DataFrame({column: [[*row.cells, *[""] * at][at] for at in positions]})
            values = parse_numbers(document.origin, cells, [row.number] * len(cells))
            rows = values.select(
                pl.col(column) * _MW_PER_UNIT[plain(unit)],
                pl.lit(row.number).alias(ROW_NUMBER),
                date=valid_from,
            )
            batches.append(Batch(table, "redata", document.label, rows.drop_nulls()))
    return Parsed(batches, ["skipped technologies other than wind and solar"])


def _valid_from(document: Document, header: Row) -> pl.Series:
    """A period's capacity is revised until the period ends, so it holds from the next one."""
    cells = header.filled[1:]
    if all(re.fullmatch(r"20\d\d", cell) for cell in cells):
        return pl.Series([date(int(cell) + 1, 1, 1) for cell in cells])
    order = date_order(document.origin, cells, "dmy", monthly=True)
    stamps = parse_stamps(document.origin, cells, [header.number] * len(cells), order, monthly=True)
    starts = pl.Series([day_of(stamp) for stamp in stamps])
    if (starts.dt.day() != 1).any():
        raise document.error("the dates are not the starts of months or years", header.number)
    yearly = len(starts) > 1 and (starts.dt.month() == 1).all()
    return starts.dt.offset_by("1y" if yearly else "1mo")


LAYOUT = Layout("REData export", _recognises, _parse)
