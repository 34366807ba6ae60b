"""How tables and views are described, and the checks that follow from a table's description."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import polars as pl

INSTANT = pl.Datetime("us", "UTC")

# Longest suffix first, since `_eur_mwh` also ends in `_mwh`.
UNITS = {
    "_per_eur_mwh": "per EUR/MWh",
    "_eur_mwh": "EUR/MWh",
    "_per_eur": "per EUR",
    "_eur_t": "EUR/t",
    "_usd_bbl": "USD/bbl",
    "_usd_mmbtu": "USD/MMBtu",
    "_usd_t": "USD/t",
    "_gwh": "GWh",
    "_kmh": "km/h",
    "_w_m2": "W/m²",
    "_mw": "MW",
    "_pu": "per unit",
}


def unit_of(name: str) -> str:
    return next((unit for suffix, unit in UNITS.items() if name.endswith(suffix)), "")


@dataclass(frozen=True)
class Column:
    """A column, whose name ends in its unit.

    `known` is a SQL condition on the row's key and `origin`: true once the value had been
    published. The bounds are far outside anything seen, to catch wrong units and not rare events.
    A result with `decimals` is rounded to so many, and then takes a third of the space.
    """

    name: str
    description: str
    dtype: pl.DataType = field(default_factory=pl.Float64)
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    required: bool = False
    known: str = "true"
    decimals: int | None = None

    @property
    def unit(self) -> str:
        return unit_of(self.name)


@dataclass(frozen=True)
class Violation:
    """One broken rule: how many rows break it, and the first few by position with their values."""

    cause: str
    count: int
    examples: Mapping[int, str]


@dataclass(frozen=True, eq=False)
class Table:
    """A table: its key, its values, and rules across columns as `cause: offending rows`."""

    name: str
    description: str
    key: tuple[Column, ...]
    values: tuple[Column, ...]
    rules: Mapping[str, pl.Expr] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.key + self.values

    @property
    def key_names(self) -> list[str]:
        return [column.name for column in self.key]

    @property
    def value_names(self) -> list[str]:
        return [column.name for column in self.values]

    @property
    def dtypes(self) -> dict[str, pl.DataType]:
        return {column.name: column.dtype for column in self.columns}

    @property
    def decimals(self) -> dict[str, int]:
        return {c.name: c.decimals for c in self.columns if c.decimals is not None}

    def rounded(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(pl.col(name).round(n) for name, n in self.decimals.items())

    def empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.dtypes)

    def conform(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows with exactly the table's columns and types; absent columns become null."""
        present = set(rows.columns)
        return rows.with_columns(
            (pl.col(column.name) if column.name in present else pl.lit(None))
            .cast(column.dtype)
            .alias(column.name)
            for column in self.columns
        ).select(self.key_names + self.value_names)

    def violations(self, rows: pl.DataFrame, examples: int = 3) -> list[Violation]:
        """Every rule that conformed rows break."""
        checks = list(self._checks())
        broken = rows.select(
            offends.fill_null(False).alias(str(index))
            for index, (_, offends, _) in enumerate(checks)
        )
        found = []
        for (cause, _, shown), offends in zip(checks, broken, strict=True):
            if offends.any():
                positions = offends.arg_true()
                values = {
                    position: ", ".join(str(rows[position, name]) for name in shown)
                    for position in positions.head(examples)
                }
                found.append(Violation(cause, len(positions), values))
        return found

    def _checks(self) -> Iterator[tuple[str, pl.Expr, list[str]]]:
        repeated = ~pl.struct(self.key_names).is_first_distinct()
        yield f"{', '.join(self.key_names)} repeats an earlier row", repeated, self.key_names
        for column in self.columns:
            name, value = column.name, pl.col(column.name)
            if column.required or name in self.key_names:
                yield f"{name} is empty", value.is_null(), self.key_names
            if column.dtype.is_float():
                yield f"{name} is not a finite number", ~value.is_finite(), [name]
            if column.minimum is not None:
                limit = f"{column.minimum:g} {column.unit}".strip()
                yield f"{name} is below {limit}", value < column.minimum, [name]
            if column.maximum is not None:
                limit = f"{column.maximum:g} {column.unit}".strip()
                yield f"{name} is above {limit}", value > column.maximum, [name]
            if column.choices:
                choices = ", ".join(column.choices)
                yield f"{name} is none of {choices}", ~value.is_in(column.choices), [name]
        for cause, offends in self.rules.items():
            yield cause, offends, list(dict.fromkeys(offends.meta.root_names()))


@dataclass(frozen=True)
class View:
    """A query that analysts get under a name, and the meaning of each of its columns."""

    name: str
    description: str
    query: str
    meanings: Mapping[str, str]
    macro: str | None = None  # The definition of one that the query calls.

    @property
    def definition(self) -> str:
        return f"CREATE VIEW {self.name} AS {self.query}"


def meanings_of(*columns: Column) -> dict[str, str]:
    return {column.name: column.description for column in columns}
