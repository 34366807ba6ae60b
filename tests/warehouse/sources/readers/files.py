"""Files with invented values, and short ways to read them."""

import io
import zipfile
from datetime import UTC, datetime

import polars as pl
import pytest
import xlsxwriter

from warehouse.errors import BadDataError
from warehouse.observations import ROW_NUMBER, faults
from warehouse.sources.options import ImportOptions
from warehouse.sources.registry import parse_bytes


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def parse(content, name="file.csv", **options):
    content = content.encode() if isinstance(content, str) else content
    parsed = parse_bytes(name, content, ImportOptions(**options))
    if found := faults(parsed.batches):
        raise BadDataError("\n".join(found.values()))
    return parsed


def tables(content, name="file.csv", **options):
    """By table name, the rows in key order, with only the columns that the file gives."""
    found = {}
    for batch in parse(content, name, **options).batches:
        if not batch.rows.is_empty():
            found.setdefault(batch.table, []).append(batch.rows.drop(ROW_NUMBER))
    return {table.name: _joined(table, frames) for table, frames in found.items()}


def _joined(table, frames):
    rows = pl.concat(frames, how="diagonal").group_by(table.key_names).first(ignore_nulls=True)
    given = [column.name for column in table.columns if column.name in rows.columns]
    return rows.select(given).sort(table.key_names)


def rows(content, name="file.csv", **options):
    (only,) = tables(content, name, **options).values()
    return only.rows()


def refusal(content, name="file.csv", **options):
    with pytest.raises(BadDataError) as caught:
        parse(content, name, **options)
    assert str(caught.value).startswith(name)
    return str(caught.value)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(sheets):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for name, grid in sheets.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(grid):
                sheet.write_row(number, 0, cells)
    return packed.getvalue()


def marginal(day, spain, portugal=None, title="MARGINALPDBC"):
    pairs = enumerate(zip(portugal or spain, spain, strict=True), 1)
    lines = [f"{day:%Y;%m;%d};{period};{pt};{es};" for period, (pt, es) in pairs]
    return "\r\n".join([f"{title};", *lines, "*", ""])


def ramp(periods, start=40.25):
    return [start + period for period in range(periods)]
