"""Our own table format, as delimited text, Parquet or the sheets of a workbook."""

import polars as pl

from warehouse.history_tables import FLEET, HOURLY, MONTHLY
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import Column, Table
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts.own_table_headers import (
    fits,
    key_columns,
    other_columns,
    table_of,
    with_named_index,
    with_units,
)
from warehouse.sources.layouts.own_table_times import by_resolution, read_times, time_columns
from warehouse.sources.levels import with_thousands
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.origin import Origin, quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.skipping import without_empty
from warehouse.sources.reading.text import is_unicode, plain

_SOURCE = "table"
_UNLIKE_A_WESTERN_NAME = r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÿºª–’]"


def _parse(document: Document) -> Parsed:
    headers = document.headers(fits)
    parsed = Parsed.combine(_parse_sheet(document, header) for header in headers)
    read = {header.sheet.name for header in headers}
    if others := [sheet.name for sheet in document.sheets if sheet.head and sheet.name not in read]:
        parsed.notes.append(f"skipped sheets that hold no table: {', '.join(others)}")
    return parsed


def _parse_sheet(document: Document, header: Header) -> Parsed:
    header = with_named_index(header)
    table = table_of(document, header)
    header = with_units(header, table)
    values = [column for column in table.values if plain(column.name) in header.names]
    key, timed = key_columns(table, header.names), table.key_names == ["time"]
    key = time_columns(header, key) if timed else key
    known = [*key, *(plain(column.name) for column in values)]
    others = other_columns(header, table, known)
    records = Records.under(header, known)
    notes, names = records.notes, [column.name for column in values]
    keys = [read_times(records, key, table, names)] if timed else _key(records, table, key)
    rows = pl.DataFrame([records.rows, *keys, *_values(records, values)])
    rows = with_thousands(records, rows, names).drop_nulls(table.key_names)
    if table is not FLEET:
        rows = without_empty(rows, names, notes)
    rows = without_duplicates(records.origin, rows, table.key_names, notes)
    if (
        document.kind == "text"
        and not document.options.encoding
        and not is_unicode(document.content)
    ):
        _check_guessed_encoding(records.origin, rows)
    parts = by_resolution(records.origin, rows, notes) if table is HOURLY else [(table, rows)]
    batches = [Batch(table, _SOURCE, records.origin.label, rows) for table, rows in parts]
    return Parsed(batches, notes + others)


def _key(records: Records, table: Table, names: list[str]) -> list[pl.Series]:
    if table.key[0].dtype == pl.Date:
        days = records.dates(names, monthly=table is MONTHLY)
        return days.rename(dict(zip(names, table.key_names, strict=True))).get_columns()
    text = _words(records, names[0])
    if (text == "").any():
        raise records.error(f"{names[0]} is empty", (text == "").arg_true()[0])
    return [text]


def _values(records: Records, columns: list[Column]) -> list[pl.Series]:
    numbers = records.numbers([plain(c.name) for c in columns if c.dtype.is_numeric()])
    values = []
    for column in columns:
        name = plain(column.name)
        if column.dtype.is_numeric():
            value = numbers[name]
        else:
            choices = {plain(choice): choice for choice in column.choices}
            value = records.labels(name).replace(choices) if choices else _words(records, name)
            value = value.replace("", None)
        if column.dtype.is_integer():
            whole = value.cast(column.dtype, strict=False)
            if (broken := whole.ne_missing(value)).any():
                index = broken.arg_true()[0]
                raise records.error(f"{value[index]:g} in {column.name} is not a year", index)
        values.append(value.alias(column.name))
    return values


def _words(records: Records, name: str) -> pl.Series:
    """Names that look the same must be the same, however their accents and spaces are encoded."""
    return records.text(name).str.normalize("NFC").str.replace_all("\u00a0", " ")


def _check_guessed_encoding(origin: Origin, rows: pl.DataFrame) -> None:
    """Any bytes decode as Windows-1252, but those of another code page make unlikely names."""
    for names in rows.select(pl.col(pl.String)):
        if (garbled := names.str.contains(_UNLIKE_A_WESTERN_NAME)).any():
            index = garbled.arg_true()[0]
            raise origin.error(
                f"{quoted(names[index])} looks garbled. Save the file as UTF-8, or name its "
                "encoding with --encoding",
                rows[index, ROW_NUMBER],
            )


LAYOUT = Layout("table", lambda document: bool(document.headers(fits)), _parse)
