"""The levels that each series can reach, which show a wrong unit, sum or country in a file.

The tables' own bounds are far wider. They hold for all stored data, and these only for new files.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from warehouse.errors import BadDataError
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.text import plain

_GROUPED = r"^-?[0-9]{1,3}[.,][0-9]{3}$"


@dataclass(frozen=True)
class _Level:
    """Limits on a file's highest value, since single hours do fall to zero, as in a blackout.

    Attributes:
        most: About half as much again as the record, or as the plants that are planned.
        least: Below it, the values are in a larger unit.
        hours: How many hours a file needs before it must reach `least`.
    """

    most: float
    least: float = 0
    hours: int = 24


_LEVELS = {
    r"demand(_forecast)?_es_mw": _Level(70_000, 100, hours=1),
    r"demand(_forecast)?_pt_mw": _Level(16_000, 20, hours=1),
    r"nuclear(_available)?_es_mw": _Level(9_000, 10),
    r"wind(_forecast)?_es_mw": _Level(50_000, 50),
    r"(solar|photovoltaic)(_forecast)?_es_mw": _Level(75_000, 50),
    r"solar_thermal_es_mw": _Level(6_000),
    r"hydro(_net)?_es_mw": _Level(25_000, 25),
    r"gas_es_mw": _Level(35_000, 35),
    r"ccgt_es_mw": _Level(30_000),
    r"(coal|pumping|cogen)_es_mw": _Level(14_000),
    r"(run_of_river|biomass|other)_es_mw": _Level(12_000),
    r"net_import_\w+_mw": _Level(12_000),
    r"wind(_forecast)?_pt_mw": _Level(15_000, 6),
    r"solar(_forecast)?_pt_mw": _Level(20_000),
    r"hydro_pt_mw": _Level(12_000),
    r"(pumping|coal|ccgt|cogen|biomass|other_thermal)_pt_mw": _Level(6_000),
    r"price_\w\w_eur_mwh": _Level(float("inf"), 1, hours=14 * 24),
    r"reservoir(_end)?_es_gwh": _Level(25_000, 100, hours=1),
    r"reservoir_pt_gwh": _Level(6_000, 100, hours=1),
    r"wind_capacity_es_mw": _Level(150_000, 100, hours=1),
}


def require_possible_levels(batches: Iterable[Batch]) -> None:
    for batch in batches:
        for column in batch.table.values:
            if column.name not in batch.rows.columns or not (level := _level(column.name)):
                continue
            values = batch.rows[column.name]
            if (at := values.arg_max()) is None or not values.is_finite().all():
                continue
            peak = values[at]
            if peak > level.most:
                cause = (
                    f"is above {level.most:,g} {column.unit} ({peak:,g}), which is impossible. It "
                    "may be in a smaller unit, or of another country, or several periods summed: "
                    "export it ungrouped"
                )
            elif _too_low(batch.rows, column.name, level):
                cause = (
                    f"is too low: at most {peak:g} {column.unit}. It may be in a larger unit, or "
                    "its thousands may have been taken for decimals"
                )
            else:
                continue
            row = batch.rows[at, ROW_NUMBER] if ROW_NUMBER in batch.rows.columns else at + 1
            raise BadDataError(f"{batch.label}, row {row}: {column.name} {cause}.")


def with_thousands(records: Records, rows: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """A demand of 23.412 beside a price of 82.25 is in thousands, as only its level can show."""
    for name in names if records.origin.options.decimal is None else ():
        level = _level(name)
        if (
            level is None
            or not name.endswith("_mw")
            or records.cells[plain(name)].dtype != pl.String
        ):
            continue
        cells = records.text(plain(name))
        marked = cells.str.contains("[.,]")
        if not marked.any() or not cells.filter(marked).str.contains(_GROUPED).all():
            continue
        only_marked = rows.with_columns(
            pl.when(marked).then(name).otherwise(0 * pl.col(name)).alias(name)
        )
        if _too_low(only_marked, name, level):
            larger = pl.when(marked).then((1000 * pl.col(name)).round()).otherwise(name)
            rows = rows.with_columns(larger.alias(name))
            example = cells.filter(marked)[0]
            records.notes.append(f"{example} in {name} is read in thousands, as its level shows")
    return rows


def _level(name: str) -> _Level | None:
    return next((level for pattern, level in _LEVELS.items() if re.fullmatch(pattern, name)), None)


def _too_low(rows: pl.DataFrame, name: str, level: _Level) -> bool:
    """All zeros are no sign of a unit, and a few hours may be the night or a calm."""
    given = rows.drop_nulls(name)
    if given.is_empty() or not 0 < given.select(pl.col(name).abs().max()).item() < level.least:
        return False
    if level.hours == 1:
        return True
    hours = given["time"].dt.truncate("1h")
    return hours.n_unique() >= level.hours and hours.dt.hour().n_unique() == 24
