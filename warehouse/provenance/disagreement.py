"""Where two sources give different values for the same thing."""

from dataclasses import dataclass
from itertools import combinations

import polars as pl

from warehouse.history import as_published, first_values, offers, read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.merging.definitions import REDEFINITIONS
from warehouse.schema import Column, Table


@dataclass(frozen=True)
class Tolerance:
    """Two values agree if they are within `absolute`, or within `relative` of the larger."""

    absolute: float
    relative: float


# An auction has one result, which publishers only round. The rest is measured or averaged, each
# publisher in its own way, so only a wrong unit, sign, area or hour should stand out.
_AUCTION = Tolerance(0.011, 0.0)
_BY_UNIT = {"MW": Tolerance(500.0, 0.10), "GWh": Tolerance(100.0, 0.05)}
_QUOTES = Tolerance(0.01, 0.10)
_USUAL_LAG_HOURS = 48


@dataclass(frozen=True)
class Disagreement:
    """How one series differs between the source that has precedence and another."""

    series: str
    preferred: str
    other: str
    count: int
    compared: int
    worst_key: str
    worst_values: tuple[float, float]

    def __str__(self) -> str:
        ours, theirs = self.worst_values
        return (
            f"{self.series}: {self.preferred} and {self.other} differ in {self.count:,} of "
            f"{self.compared:,} values, most at {self.worst_key} ({ours:g} against {theirs:g})"
        )


def tolerance_of(column: Column) -> Tolerance:
    return _AUCTION if column.name.startswith("price_") else _BY_UNIT.get(column.unit, _QUOTES)


def find_disagreements(home: Home, table: Table) -> list[Disagreement]:
    """Every series and pair of sources with values beyond the tolerance, most values first."""
    found = []
    for (preferred, ours), (other, theirs) in combinations(offers(home, table).items(), 2):
        both = ours.join(theirs, on=table.key_names, suffix="_other")
        for column in (column for column in table.values if column.dtype.is_float()):
            pairs = both.select(*table.key_names, a=column.name, b=f"{column.name}_other")
            pairs = pairs.drop_nulls()
            apart = beyond(pairs, tolerance_of(column))
            if not apart.is_empty():
                *key, a, b = apart.row(0)
                counts, where = (apart.height, pairs.height), ", ".join(map(str, key))
                found.append(Disagreement(column.name, preferred, other, *counts, where, (a, b)))
    return sorted(found, key=lambda disagreement: -disagreement.count)


def unreplaced_series(home: Home) -> list[str]:
    """A line for each series that ends because only values of another definition follow."""
    lines, history = [], read_history(home, HOURLY)
    for source, change in REDEFINITIONS.items():
        published = first_values(HOURLY, as_published(home, source, HOURLY))
        for name in change.columns:
            later = pl.col("time") >= change.start, pl.col(name).is_not_null()
            used = history.filter(*later)["time"]
            beyond_it = pl.col("time") > (used[-1] if len(used) else change.start)
            if published.filter(*later, beyond_it).height > _USUAL_LAG_HOURS:
                lines.append(
                    f"{name}: from {change.day}, the values of {source} include {change.addition}"
                    " and are not used. Pull energy_charts, or import ENTSO-E's, to continue it."
                )
    return lines


def beyond(pairs: pl.DataFrame, tolerance: Tolerance) -> pl.DataFrame:
    """The pairs `a`, `b` that differ by more than the tolerance, the widest first."""
    a, b = pl.col("a"), pl.col("b")
    gap, larger = (a - b).abs(), pl.max_horizontal(a.abs(), b.abs())
    apart = (gap > tolerance.absolute) & (gap > tolerance.relative * larger)
    return pairs.filter(apart).sort(gap, descending=True, maintain_order=True)
