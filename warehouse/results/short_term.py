"""Where the partitions of the short-term forecasts lie."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import polars as pl

from warehouse.home import Home
from warehouse.results.partitions import (
    Stamp,
    read_partition,
    read_stamp,
    stored_months,
    stored_parts,
)
from warehouse.schema import Table
from warehouse.tables.short_term import KEY


@dataclass(frozen=True, order=True)
class Key:
    """One forecast. Each table has a file for it, in the folder of its first day's month."""

    horizon: str
    model: str
    first_day: date

    @classmethod
    def parse(cls, part: str) -> Self:
        horizon, rest = part.split("-", 1)
        model, *first_day = rest.rsplit("-", 3)
        return cls(horizon, model, date(*map(int, first_day)))

    @property
    def place(self) -> tuple[str, str]:
        """Its month and part, as `partitions` takes them."""
        return f"{self.first_day:%Y-%m}", f"{self.horizon}-{self.model}-{self.first_day}"

    @property
    def columns(self) -> dict[str, pl.Expr]:
        return {column.name: pl.lit(getattr(self, column.name)) for column in KEY}

    def stamp(self, home: Home, table: Table) -> Stamp | None:
        return read_stamp(home, table, *self.place)

    def is_noted(self, home: Home, table: Table, note: str) -> bool:
        stamp = self.stamp(home, table)
        return bool(stamp and stamp.notes.get(note))

    def rows(self, home: Home, table: Table) -> pl.DataFrame:
        return read_partition(home, table, *self.place)


def stored_keys(home: Home, table: Table, month: str | None = None) -> list[Key]:
    months = stored_months(home, table) if month is None else [month]
    return sorted(Key.parse(part) for each in months for part in stored_parts(home, table, each))
