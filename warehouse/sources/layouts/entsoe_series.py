"""Which ENTSO-E series fill which column. Its XML and its web exports share this."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from warehouse.history_tables import HOURLY
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.resampling import incomplete_hours, to_hours

SOURCE = "entsoe"
PRICE_ZONES = ("es", "pt", "fr")
IBERIAN_ZONES = ("es", "pt")

# Series are named by ENTSO-E's production type, or by one of these.
LOAD = "load"
LOAD_FORECAST = "load forecast"
PUMPING = "B10 consumption"
PUMPED_OUTPUT = "B10"


@dataclass(frozen=True)
class _Sum:
    """A column as a sum. An optional part counts if it is published at all."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


_BOTH_ZONES = {
    "demand": _Sum((LOAD,)),
    "demand_forecast": _Sum((LOAD_FORECAST,)),
    "wind": _Sum(("B19",), ("B18",)),
    "wind_forecast": _Sum(("B19 forecast",), ("B18 forecast",)),
    "solar": _Sum(("B16",)),
    "solar_forecast": _Sum(("B16 forecast",)),
    "coal": _Sum(("B05",), ("B02",)),
    "hydro": _Sum(("B11", "B12"), (PUMPED_OUTPUT,)),
    "pumping": _Sum((PUMPING,)),
    "biomass": _Sum(("B01",)),
    "gas": _Sum(("B04",)),
}
_SUMS = {
    "es": _BOTH_ZONES
    | {
        "nuclear": _Sum(("B14",)),
        "run_of_river": _Sum(("B11",)),
        "other": _Sum(("B20",), ("B06", "B15", "B17")),
    },
    "pt": _BOTH_ZONES,
}


def check_zone(origin: Origin, zone: str, zones: tuple[str, ...], shown: str) -> None:
    if zone not in zones:
        wanted = "Spain, Portugal or France" if zones == PRICE_ZONES else "Spain or Portugal"
        raise origin.error(f"its values are for {shown}, not {wanted}")


def power_batches(
    origin: Origin, zone: str, series: Mapping[str, pl.DataFrame], notes: list[str]
) -> list[Batch]:
    """Hourly means of one zone's series, each given as readings: `time`, `value` and `row`."""
    given = {name: readings for name, readings in series.items() if readings["value"].count()}
    sums = [parts for parts in _SUMS[zone].values() if set(parts.required) <= set(given)]
    used = {name for parts in sums for name in (*parts.required, *parts.optional)}
    unused = [readings.drop_nulls("value") for name, readings in given.items() if name not in used]
    rows_unused = [row for readings in unused for row in readings[ROW_NUMBER]]
    notes += skipped(rows_unused, "of series that fill no column", "value")
    for name in sorted(used & set(given)):
        notes += [f"{name}: {note}" for note in incomplete_hours(given[name], origin.label)]
    hours = [
        to_hours(readings, origin.label).with_columns(series=pl.lit(name))
        for name, readings in _with_idle_pumps(series).items()
        if readings["value"].count()
    ]
    if not hours:
        return []
    wide = (
        pl.concat(hours)
        .with_columns(pl.col(ROW_NUMBER).min().over("time"))
        .pivot("series", index=["time", ROW_NUMBER], values="value")
    )
    totals = {
        f"{name}_{zone}_mw": pl.sum_horizontal(
            *parts.required, *(p for p in parts.optional if p in wide.columns), ignore_nulls=False
        )
        for name, parts in _SUMS[zone].items()
        if set(parts.required) <= set(wide.columns)
    }
    rows = wide.select("time", ROW_NUMBER, **totals)
    return [Batch(HOURLY, SOURCE, origin.label, rows)] if totals else []


def _with_idle_pumps(series: Mapping[str, pl.DataFrame]) -> Mapping[str, pl.DataFrame]:
    """Some operators publish only the direction in which pumped storage is running."""
    names = (PUMPING, PUMPED_OUTPUT)
    given = [series[name].drop_nulls("value") for name in names if name in series]
    if len(given) < len(names) or any(readings.is_empty() for readings in given):
        return series
    filled = dict(series)
    for name, own, other in zip(names, given, reversed(given), strict=True):
        idle = other.join(own, on="time", how="anti").with_columns(value=0.0)
        filled[name] = pl.concat([own, idle])
    return filled
