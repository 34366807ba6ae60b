"""Open-Meteo's replies. They do not say which run they are from, so the file's name must."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

import polars as pl

from warehouse.history_tables import REANALYSIS, WEATHER
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import INSTANT
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts.json_readings import has_keys, list_at, numbers
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.origin import quoted

SOURCE = "open_meteo"
VARIABLES = {
    "wind_speed_100m": "wind_speed_100m_kmh",
    "wind_speed_10m": "wind_speed_10m_kmh",
    "shortwave_radiation": "shortwave_radiation_w_m2",
    "cloud_cover": "cloud_cover_pct",
    "temperature_2m": "temperature_2m_c",
}

_FACTORS = {
    "kmh": {"km/h": 1.0, "m/s": 3.6},
    "m2": {"W/m²": 1.0},
    "pct": {"%": 1.0},
    "c": {"°C": 1.0},
}
_ISSUED = "issued_%Y%m%dT%H%MZ"
_LATITUDES, _LONGITUDES = (35, 45), (-10.5, 4.5)
# Later hours are kept at the step at which they are computed, which saves two thirds of the rows.
_HOURLY_FOR, _LATER_STEP_HOURS = timedelta(hours=48), 3


def reply_name(issued_at: datetime) -> str:
    """Rounded up to the minute."""
    return f"{SOURCE}_{issued_at.astimezone(UTC) + timedelta(seconds=59.999):{_ISSUED}}.json"


def _points(document: Document) -> list[Any]:
    return document.json if isinstance(document.json, list) else [document.json]


def _recognises(document: Document) -> bool:
    first = next(iter(_points(document)), None)
    is_reply = isinstance(first, dict) and {"latitude", "utc_offset_seconds"} <= first.keys()
    return is_reply or has_keys(document, "error", "reason")


def _parse(document: Document) -> Parsed:
    if has_keys(document, "error"):
        reason = quoted(str(document.json.get("reason")))
        raise document.error(f"this is an error from Open-Meteo, not data: {reason}")
    rows = pl.concat([_rows(document, point) for point in _points(document)], how="diagonal")
    notes: list[str] = []
    rows = without_duplicates(document.origin, rows, REANALYSIS.key_names, notes)
    if "reanalysis" in document.name.lower():
        return Parsed([Batch(REANALYSIS, SOURCE, document.label, rows)], notes)
    issued_at, time = _issue_time(document), pl.col("time")
    rows = rows.with_columns(issued_at=pl.lit(issued_at, INSTANT)).filter(
        time >= issued_at - timedelta(days=1),
        (time <= issued_at + _HOURLY_FOR) | (time.dt.hour() % _LATER_STEP_HOURS == 0),
    )
    notes.append("kept every hour of the first two days, and every third one after them")
    return Parsed([Batch(WEATHER, SOURCE, document.label, rows)], notes)


def _issue_time(document: Document) -> datetime:
    if found := re.search(r"issued_\d{8}T\d{4}Z", document.name):
        with suppress(ValueError):
            return datetime.strptime(found[0], _ISSUED).replace(tzinfo=UTC)
    raise document.error(
        "it does not say when it was issued. Put the time at which the run was published in the "
        "file's name, as in issued_20250901T0850Z, or the word reanalysis if it is that"
    )


def _rows(document: Document, point: Any) -> pl.DataFrame:
    stamps = list_at(document, point.get("hourly") if isinstance(point, dict) else None, "time")
    hourly = point["hourly"]
    if any("_previous_day" in name for name in hourly):
        raise document.error(
            "a _previous_day series mixes runs that were issued at different times, some after "
            "the morning's origin. Pull open_meteo, which asks for whole runs"
        )
    if point.get("utc_offset_seconds") != 0:
        raise document.error("its times have one offset all year. Ask again with timezone=GMT")
    times = pl.Series("time", map(str, stamps), pl.String)
    times = times.str.to_datetime("%Y-%m-%dT%H:%M", time_unit="us", time_zone="UTC", strict=False)
    if times.has_nulls():
        at = times.is_null().arg_true()[0]
        raise document.error(f"{quoted(str(stamps[at]))} is not a time", at + 1)
    values = [_values(document, point, name) for name in VARIABLES if name in hourly]
    if not values:
        raise document.error(f"it has none of {', '.join(VARIABLES)}. Ask for one model only")
    rows = pl.DataFrame([times, *values]).with_row_index(ROW_NUMBER, 1)
    # The service gives the mean of the hour that ends at each time.
    radiation = pl.col("^shortwave_.*$").shift(-1)
    return rows.with_columns(radiation, location=pl.lit(_location(document, point)))


def _values(document: Document, point: dict[str, Any], name: str) -> pl.Series:
    column, units = VARIABLES[name], point.get("hourly_units")
    factors = _FACTORS[column.rpartition("_")[2]]
    values = numbers(document, name, list_at(document, point["hourly"], name))
    if len(values) != len(point["hourly"]["time"]):
        raise document.error(f"{name} does not have one value for each time")
    unit = str(units.get(name) if isinstance(units, dict) else None)
    if values.count() and unit not in factors:
        raise document.error(f"{name} is in {quoted(unit)}, and must be in {' or '.join(factors)}")
    return (values * factors.get(unit, 1.0)).alias(column)


def _location(document: Document, point: dict[str, Any]) -> str:
    place = [point.get("latitude"), point.get("longitude")]
    for degrees, (least, most) in zip(place, (_LATITUDES, _LONGITUDES), strict=True):
        if not (isinstance(degrees, int | float) and least <= degrees <= most):
            raise document.error(f"the point {quoted(str(place))} is not in Iberia")
    return ",".join(f"{degrees:.2f}" for degrees in place)


LAYOUT = Layout("Open-Meteo reply", _recognises, _parse)
