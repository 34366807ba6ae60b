"""Rows of weather, at any steps and locations, as grids by day and hour."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl

from models.calendar import hours_between, start_of
from models.scenarios.series import first_known
from models.scenarios.sun import sun_at
from models.short_term.daily_grid import HOURS, cells_of
from models.short_term.known_weather import CLEARNESS, LEAD_DAYS, Station, Weather
from models.short_term.weather.climate import by_lead
from solvers.arrays import Floats

Grids = Mapping[Station, Floats]

_KEY = ("issued_at", "time", "location")
_RADIATION = "shortwave_radiation_w_m2"
_LONGEST_STEP_HOURS = 6
_CLEAR_SKY_W_M2, _AIR_MASS_POWER, _LOWEST_SUN = 1000, 1.15, 0.15
# Hundreds of runs are held at once.
_SINGLE: Any = np.float32
_MARGIN = timedelta(hours=HOURS)


def gridded(rows: pl.DataFrame, first_day: date, days: int) -> Grids:
    """Where the rows have several runs, in order of issue, the last one with a value counts."""
    start, end = start_of(first_day), start_of(first_day + timedelta(days=days))
    hours = hours_between(start - _MARGIN, end + _MARGIN)
    rows = rows.filter(pl.col("time").is_between(hours[0], hours[-1]))
    if rows.is_empty():
        return {}
    locations = rows["location"].unique().sort()
    rows = rows.with_columns(
        time=(pl.col("time") - hours[0]).dt.total_hours(),
        location=pl.col("location").cast(pl.Enum(locations)).to_physical(),
    )
    runs = rows.partition_by("issued_at") if "issued_at" in rows.columns else [rows]
    places = np.zeros((days, HOURS), np.int64)
    places[cells_of(hours[HOURS:-HOURS], first_day)] = np.arange(HOURS, len(hours) - HOURS)
    places = np.maximum.accumulate(places, axis=1)  # The hour that spring skips.
    grids: dict[Station, Floats] = {}
    for name in (each.name for each in rows.drop(_KEY, strict=False) if each.count()):
        freshest = np.full((len(hours), len(locations)), np.nan)
        for run in runs:
            values = np.full(freshest.shape, np.nan)
            values[run["time"].to_numpy(), run["location"].to_numpy()] = run[name].to_numpy()
            whole = _clearness(values, hours) if name == _RADIATION else _bridged(values)
            freshest = first_known(whole, freshest)
        for location, values in zip(locations, freshest.T, strict=True):
            if np.isfinite(grid := values[places].astype(_SINGLE)).any():
                grids[CLEARNESS if name == _RADIATION else name, location] = grid
    return grids


def as_forecast(by_origin: Sequence[Grids], reanalysis: Grids) -> Weather:
    """From `LEAD_DAYS` days as seen on each of consecutive days, and those days' reanalysis."""
    columns = tuple(by_origin[-1])
    forecasts = np.stack([_stacked(grids, columns, LEAD_DAYS) for grids in by_origin])
    return Weather(columns, forecasts, _stacked(reanalysis, columns, len(by_origin)))


def as_hindsight(reanalysis: Grids, days: int) -> Weather:
    """As if each day had foreseen the weather. The grids run `LEAD_DAYS - 1` days beyond it."""
    columns = tuple(reanalysis)
    came = _stacked(reanalysis, columns, days + LEAD_DAYS - 1)
    return Weather(columns, by_lead(came), came[:days], "No reanalysis is stored. Import some.")


def _stacked(grids: Grids, columns: Sequence[Station], days: int) -> Floats:
    stacked = np.full((len(columns), days, HOURS), np.nan, _SINGLE)
    for at, column in enumerate(columns):
        stacked[at] = grids.get(column, np.nan)
    return np.moveaxis(stacked, 0, -1)


def _bridged(values: Floats, longest: int = _LONGEST_STEP_HOURS) -> Floats:
    """Straight lines between each column's values, where they are at most so many rows apart."""
    rows, known = np.arange(len(values))[:, None], np.isfinite(values)
    before = np.maximum.accumulate(np.where(known, rows, 0))
    after = np.minimum.accumulate(np.where(known, rows, len(values) - 1)[::-1])[::-1]
    low, high = (np.take_along_axis(values, each, axis=0) for each in (before, after))
    line = low + (high - low) * (rows - before) / np.maximum(after - before, 1)
    return np.where(after - before <= longest, line, np.nan)


def _clearness(radiation: Floats, hours: pl.Series) -> Floats:
    height = sun_at(hours, "es").height
    clear_sky = _CLEAR_SKY_W_M2 * np.where(height > _LOWEST_SUN, height, np.nan) ** _AIR_MASS_POWER
    by_day = _bridged((radiation / clear_sky[:, None]).clip(max=1.3), HOURS)
    # The first and the last night have no day beyond them, and no output that depends on it.
    return np.where(np.isnan(_bridged(radiation)), np.nan, np.nan_to_num(by_day, nan=0.7))
