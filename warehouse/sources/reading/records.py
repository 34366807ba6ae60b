"""The rows under a header, as columns that parse to numbers, dates and instants."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice
from typing import Self

import polars as pl

from warehouse.errors import BadDataError
from warehouse.observations import ROW_NUMBER
from warehouse.schema import INSTANT
from warehouse.sources.options import DateOrder, DecimalMark
from warehouse.sources.reading.body import Body
from warehouse.sources.reading.dates import YEARS, date_order, day_of, parse_stamps
from warehouse.sources.reading.local_time import to_instants
from warehouse.sources.reading.numbers import parse_numbers, parse_prices
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.sheets import Header, Row
from warehouse.sources.reading.swapped_dates import unswapped
from warehouse.sources.reading.text import plain

_CHUNK_ROWS = 20_000


@dataclass(frozen=True)
class Records:
    """Columns under their `plain` names.

    Attributes:
        header: The row that names them.
        cells: Text, or typed values if the file is Parquet.
        rows: The number of each row in the file.
        notes: What was left out or assumed so far. Filtered records share the list.
        footer: The rows of totals and notes that end the table.
    """

    header: Header
    cells: pl.DataFrame
    rows: pl.Series
    notes: list[str] = field(default_factory=list)
    footer: Sequence[Row] = ()

    @classmethod
    def under(cls, header: Header, names: Sequence[str | None]) -> Self:
        """Reads the named columns, the first of which dates or names a row.

        A name that is None, as `Header.find` may give, is ignored.
        """
        wanted = list(dict.fromkeys(filter(None, names)))
        for name in wanted:
            if header.names.count(name) != 1:
                fault = "appears twice" if name in header.names else "is missing"
                raise header.sheet.origin.error(f"the column {name!r} {fault}", header.row.number)
        positions = {name: header.names.index(name) for name in wanted}
        if (frame := header.sheet.frame) is not None:
            cells = pl.DataFrame(
                [frame.to_series(at).alias(name) for name, at in positions.items()]
            )
            return cls(header, cells, pl.int_range(1, len(frame) + 1, eager=True).alias(ROW_NUMBER))

        body = Body(header, positions[wanted[0]], max(positions.values()))
        rows = iter(body)
        schema = dict.fromkeys(wanted, pl.String)
        chunks, numbers = [pl.DataFrame(schema=schema)], list[int]()
        while chunk := list(islice(rows, _CHUNK_ROWS)):
            numbers.extend(row.number for row in chunk)
            columns = {name: [row.cells[at] for row in chunk] for name, at in positions.items()}
            chunks.append(pl.DataFrame(columns, schema=schema))
        if not numbers:
            raise header.sheet.origin.error("there are no rows under the header")
        numbered = pl.Series(ROW_NUMBER, numbers, pl.Int64)
        return cls(header, pl.concat(chunks), numbered, body.notes, body.footer)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def origin(self) -> Origin:
        return self.header.sheet.origin

    def error(self, cause: str, index: int) -> BadDataError:
        return self.origin.error(cause, self.rows[index])

    def where(self, keep: pl.Series) -> Self:
        return replace(self, cells=self.cells.filter(keep), rows=self.rows.filter(keep))

    def with_text(self, cells: pl.Series) -> Self:
        return replace(self, cells=self.cells.with_columns(cells))

    def text(self, name: str) -> pl.Series:
        try:
            return self.cells[name].cast(pl.String).fill_null("").str.strip_chars()
        except pl.exceptions.PolarsError:
            raise self.origin.error(f"the column {name!r} holds {self.cells[name].dtype}") from None

    def labels(self, name: str) -> pl.Series:
        """A column of few distinct values, in `plain` form."""
        text = self.text(name)
        return text.replace({cell: plain(cell) for cell in text.unique()})

    def groups(self, labels: pl.DataFrame) -> Iterator[Self]:
        """The records of each distinct row of `labels`, in the order of their first rows."""
        numbered = labels.with_row_index("position").group_by(labels.columns, maintain_order=True)
        for _, group in numbered:
            positions = group["position"]
            yield replace(self, cells=self.cells[positions], rows=self.rows[positions])

    def numbers(self, names: Sequence[str], usual: DecimalMark | None = None) -> pl.DataFrame:
        typed = [name for name in names if self.cells[name].dtype.is_numeric()]
        written = {self.header.as_written(n): n for n in names if n not in typed}
        text = pl.DataFrame({shown: self.text(name) for shown, name in written.items()})
        # Commas between the cells leave the point as the decimal mark, unless cells are quoted.
        if usual is None and self.header.sheet.delimiter == ",":
            usual = None if any(cells.str.contains(",").any() for cells in text) else "point"
        parsed = parse_numbers(self.origin, text, self.rows.to_list(), usual).rename(written)
        exact = (self.cells[name].cast(pl.Float64).fill_nan(None) for name in typed)
        return pl.DataFrame([*parsed, *exact]).select(names)

    def prices(self, name: str) -> pl.Series:
        """A column of quotes that stay below a thousand, so that any mark is a decimal one."""
        shown, cells = self.header.as_written(name), self.text(name).to_list()
        return pl.Series(
            name, parse_prices(self.origin, shown, cells, self.rows.to_list()), pl.Float64
        )

    def dates(
        self, names: Sequence[str], usual: DateOrder | None = None, *, monthly: bool = False
    ) -> pl.DataFrame:
        """Days, whatever time follows them. A `monthly` one may be written without its day."""
        cells = [cell for row in zip(*map(self.text, names), strict=True) for cell in row]
        days = [day_of(stamp) for stamp in self.stamps(cells, usual, monthly=monthly)]
        columns = {name: days[at :: len(names)] for at, name in enumerate(names)}
        return pl.DataFrame(columns, schema=dict.fromkeys(names, pl.Date))

    def stamps(
        self, cells: Sequence[str], usual: DateOrder | None = None, *, monthly: bool = False
    ) -> list[datetime]:
        """Dates or times as written. The cells run row by row, and each row has as many."""
        rows = [row for row in self.rows.to_list() for _ in range(len(cells) // len(self))]
        order = date_order(self.origin, cells, usual, monthly=monthly)
        stamps = parse_stamps(self.origin, cells, rows, order, monthly=monthly)
        sheet = self.header.sheet
        in_workbook = sheet.delimiter is None and sheet.frame is None
        return unswapped(self.origin, cells, stamps, rows, self.notes, in_workbook=in_workbook)

    def instants(
        self, name: str, zone: str | None = None, usual: DateOrder | None = None
    ) -> pl.Series:
        """UTC times, given the `zone` that the file states. Null marks a row to leave out."""
        column = self.cells[name]
        if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
            sound = column.dt.year().is_between(YEARS[0], YEARS[-1]).fill_null(False)
            if not sound.all():
                raise self.error(f"{name} is empty or in no likely year", (~sound).arg_true()[0])
            return column.dt.convert_time_zone("UTC").cast(INSTANT).alias("time")
        stamps = self.stamps(self.text(name).to_list(), usual)
        instants = to_instants(self.origin, stamps, self.rows.to_list(), zone)
        self.notes.extend(instants.notes)
        return pl.Series("time", instants.times, INSTANT)
