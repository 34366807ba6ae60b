"""Numbers with either decimal mark, with or without thousands separators."""

import re
from collections.abc import Sequence

import polars as pl

from warehouse.sources.options import DecimalMark
from warehouse.sources.reading.origin import Origin, quoted

_DASHES = ("-", "--", "–", "—", "…")
MISSING = ("", *_DASHES, "n/e", "n/a", "n.a.", "na", "#n/a", "#n/d", "nan", "null", "none", "\\n")

_GROUPING = " '’\u00a0\u202f\u2009"
_SIMPLE = re.compile(r"-?\d{1,9}([.,]\d{1,2})?", re.ASCII)
_TYPED = r"^-?[0-9]+\.[0-9]+e[+-]?[0-9]+$"
_OTHER: dict[DecimalMark, DecimalMark] = {"point": "comma", "comma": "point"}


def parse_numbers(
    origin: Origin, cells: pl.DataFrame, rows: Sequence[int], usual: DecimalMark | None = None
) -> pl.DataFrame:
    """Parses columns of text. A missing value becomes null; any other cell must be a number.

    A cell such as 1.234 reads two ways. The user's option settles it, else the rest of its column,
    else the other columns, else the mark that is `usual` for the layout.
    """
    readings = {column.name: _readings(column) for column in cells}
    proven = {name: _proven_mark(reading) for name, reading in readings.items()}
    in_file = {mark for mark in proven.values() if mark}
    fallback = in_file.pop() if len(in_file) == 1 else usual
    parsed = []
    for name, reading in readings.items():
        mark = origin.options.decimal or proven[name] or fallback
        values = reading[mark or "point"]
        if (index := _first(values.is_null() & ~reading["missing"])) is not None:
            fits_other = mark and reading[index, _OTHER[mark]] is not None
            cause = f"is not a number{f' with a decimal {mark}' if fits_other else ''}"
            raise origin.error(f"{quoted(cells[index, name])} in {name} {cause}", rows[index])
        if not mark and (index := _first(reading["point"] != reading["comma"])) is not None:
            raise origin.error(
                f"{quoted(cells[index, name])} in {name} can be {reading[index, 'point']:g} or "
                f"{reading[index, 'comma']:g}. Add --decimal point or --decimal comma",
                rows[index],
            )
        parsed.append(values.alias(name))
    return pl.DataFrame(parsed)


def are_not_numbers(cells: pl.Series) -> pl.Series:
    """True for a cell that is neither missing nor a number under either mark."""
    reading = _readings(cells)
    return reading["point"].is_null() & reading["comma"].is_null() & ~reading["missing"]


def parse_prices(
    origin: Origin, name: str, cells: Sequence[str], rows: Sequence[int]
) -> list[float | None]:
    """Parses prices that are never written with a thousands separator, so 4,553 is a decimal."""
    # For one day's prices, a frame would cost more than the parsing.
    if all(map(_SIMPLE.fullmatch, cells)):
        return [float(cell.replace(",", ".")) for cell in cells]
    column = pl.DataFrame({name: cells}, schema={name: pl.String})
    usual: DecimalMark = "comma" if any("," in cell for cell in cells) else "point"
    return parse_numbers(origin, column, rows, usual)[name].to_list()


def _readings(column: pl.Series) -> pl.DataFrame:
    """Each cell under either mark, null where it is no number under that mark."""
    cell = pl.col("cell")
    tidied = (
        cell.fill_null("")
        .str.to_lowercase()
        .str.replace("−", "-", literal=True)
        .str.strip_chars("€ \u00a0")
        .str.replace(r"^\(([0-9.,]+)\)$|^([0-9.,]+)-$", "-${1}${2}")
    )

    def read(mark: str, grouping: str) -> pl.Expr:
        separator = f"[{grouping}{_GROUPING}]"
        whole = f"([0-9]+|[1-9][0-9]{{0,2}}({separator}[0-9]{{3}})+)"
        number = f"^[+-]?({whole}([{mark}][0-9]*)?|[{mark}][0-9]+)(e[+-]?[0-9]+)?$"
        bare = cell.str.replace_all(separator, "").str.replace(",", ".", literal=True)
        text = pl.when(cell.str.contains(_TYPED)).then(cell).when(cell.str.contains(number))
        return text.then(bare).cast(pl.Float64, strict=False)

    return (
        column.to_frame("cell")
        .select(tidied)
        .select(point=read(".", ","), comma=read(",", "."), missing=cell.is_in(MISSING))
    )


def _proven_mark(reading: pl.DataFrame) -> DecimalMark | None:
    """The mark under which more cells are numbers. A tie between two marks goes to the point."""
    point, comma = reading["point"].is_not_null(), reading["comma"].is_not_null()
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if not only_point and not only_comma:
        return None
    return "point" if only_point >= only_comma else "comma"


def _first(flags: pl.Series) -> int | None:
    return int(flags.arg_true()[0]) if flags.any() else None
