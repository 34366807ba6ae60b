"""Tables as files for users: CSV, Parquet or xlsx by extension."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl
import polars.selectors as cs

from warehouse.errors import WarehouseError
from warehouse.files import replacing, write_parquet

TIME_FORMAT = "%Y-%m-%dT%H:%M:%S%:z"
FORMATS = (".csv", ".parquet", ".xlsx")

_FORMULA = r"^(\s*[=+\-@]|[\t\r])"
_NUMBER = r"^[+-]?[0-9]+(\.[0-9]+)?$"


def require_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise WarehouseError(f"Cannot tell the format of {path}. End it in {', '.join(FORMATS)}.")


def write_table(rows: pl.DataFrame, path: Path, about: Mapping[str, str]) -> None:
    """Parquet keeps `about` as metadata, and xlsx on a second sheet. CSV has no place for it."""
    require_format(path)
    if path.suffix.lower() == ".parquet":
        write_parquet(rows, path, about)
        return
    if path.suffix.lower() == ".xlsx":
        write_workbook({"data": rows}, path, about)
        return
    with replacing(path) as temporary, temporary.open("wb") as file:
        _without_formulas(rows).write_csv(file, datetime_format=TIME_FORMAT)


def write_workbook(
    sheets: Mapping[str, pl.DataFrame], path: Path, about: Mapping[str, str]
) -> None:
    """`about` is its last sheet."""
    from xlsxwriter import Workbook

    as_text = {"strings_to_formulas": False, "strings_to_urls": False}
    with (
        replacing(path) as temporary,
        temporary.open("wb") as file,
        Workbook(file, as_text) as workbook,
    ):
        for name, rows in sheets.items():
            # A spreadsheet's own times have no zone, so they are written as text with an offset.
            sheet = rows.with_columns(cs.datetime().dt.to_string(TIME_FORMAT)).fill_nan(None)
            sheet.write_excel(
                workbook,
                name,
                float_precision=2,
                freeze_panes=(1, 1),
                column_widths={"time": 190} if "time" in rows.columns else 170,
            )
        notes = pl.DataFrame({"item": list(about), "value": list(about.values())})
        notes.write_excel(workbook, "about", autofit=True)


def _without_formulas(rows: pl.DataFrame) -> pl.DataFrame:
    """A spreadsheet runs a cell such as =1+1, quoted or not, unless an apostrophe leads it."""

    def as_text(cell: pl.Expr) -> pl.Expr:
        runs = cell.str.contains(_FORMULA) & ~cell.str.contains(_NUMBER)
        return pl.when(runs).then("'" + cell).otherwise(cell)

    texts = rows.select(cs.string() | cs.categorical() | cs.enum()).columns
    safe = rows.with_columns(
        as_text(cs.by_name(name).cast(pl.String)).alias(name) for name in texts
    )
    names = pl.select(as_text(pl.lit(pl.Series(rows.columns, dtype=pl.String)))).to_series()
    return safe.rename(dict(zip(rows.columns, names, strict=True)))
