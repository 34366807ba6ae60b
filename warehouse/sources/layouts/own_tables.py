"""Our own table format, as delimited text, Parquet or the sheets of a workbook."""

import polars as pl

from warehouse.history_tables import (
    HOURLY,
    MARKET_TIME_ZONE,
    MONTHLY,
    QUARTER_HOURLY,
)
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import Column, Table
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts.own_table_headers import UTC_TIME, fits, other_columns, table_of
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.origin import Origin, quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.text import is_unicode, plain
from warehouse.sources.resampling import FIRST_QUARTER_HOUR_AUCTION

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
    table = table_of(document, header)
    values = [column for column in table.values if plain(column.name) in header.names]
    key = [UTC_TIME if UTC_TIME in header.names else "time"] if "time" in table.key_names else []
    key = key or [plain(name) for name in table.key_names]
    known = [*key, *(plain(column.name) for column in values)]
    notes = other_columns(header, table, known)
    records = Records.under(header, known)
    rows = pl.DataFrame([records.rows, *_key(records, table, key), *_values(records, values)])
    rows = without_duplicates(
        records.origin, rows.drop_nulls(table.key_names), table.key_names, notes
    )
    if (
        document.kind == "text"
        and not document.options.encoding
        and not is_unicode(document.content)
    ):
        _check_guessed_encoding(records.origin, rows)
    parts = {table: rows}
    if table is HOURLY and _is_quarter_hourly(rows, values):
        parts = _by_resolution(records.origin, rows, notes)
    batches = [Batch(table, _SOURCE, records.origin.label, rows) for table, rows in parts.items()]
    return Parsed(batches, records.notes + notes)


def _key(records: Records, table: Table, names: list[str]) -> list[pl.Series]:
    dtype = table.key[0].dtype
    if dtype == pl.Datetime:
        return [records.instants(names[0], "UTC" if names[0] == UTC_TIME else None)]
    if dtype == pl.Date:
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


def _is_quarter_hourly(rows: pl.DataFrame, values: list[Column]) -> bool:
    only_prices = all(column.name in QUARTER_HOURLY.value_names for column in values)
    return only_prices and bool((rows["time"].dt.minute() != 0).any())


def _by_resolution(
    origin: Origin, rows: pl.DataFrame, notes: list[str]
) -> dict[Table, pl.DataFrame]:
    """Splits prices by how their day cleared. Earlier quarter-hours can only repeat their hour."""
    time = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE)
    hour = pl.col("time").dt.truncate("1h")
    in_quarters = (pl.col("time") != hour).any().over(time.dt.date())
    cleared_so = in_quarters & (time >= FIRST_QUARTER_HOUR_AUCTION)
    quarters, rest = rows.filter(cleared_so), rows.filter(~cleared_so)

    prices = pl.exclude("time", ROW_NUMBER)
    varies = pl.any_horizontal((prices.max() != prices.min()).over(hour))
    hour_is_whole = (pl.col("time") == hour).any().over(hour)
    if not (odd := rest.filter(varies | ~hour_is_whole)).is_empty():
        raise origin.error(
            f"the price at {odd[0, 'time']:%Y-%m-%d %H:%M} UTC is not that of a whole hour, but "
            f"the market cleared by the hour before {FIRST_QUARTER_HOUR_AUCTION:%Y-%m-%d}",
            odd[0, ROW_NUMBER],
        )
    hours = rest.group_by(hour, maintain_order=True).first(ignore_nulls=True)
    if len(hours) < len(rest):
        notes.append("quarter-hours that repeat an hourly price are stored as that hour")
    return {HOURLY: hours, QUARTER_HOURLY: quarters}


LAYOUT = Layout("table", lambda document: bool(document.headers(fits)), _parse)
