"""REData's replies: the spot price, demand, reservoirs and inflow, each among other series."""

from dataclasses import replace
from typing import Any

import polars as pl

from warehouse.history_tables import HOURLY, MARKET_TIME_ZONE, MONTHLY
from warehouse.merging.definitions import REDEFINITIONS
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts.json_readings import has_keys, objects_at, ree_readings
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.reading.text import plain
from warehouse.sources.resampling import (
    distinct_readings,
    incomplete_hours,
    price_batches,
    to_hours,
)

SOURCE = "redata"

_SPOT, _PVPC = "600", "1001"
_REAL_TIME_DEMAND = "1293"
_DEMAND = ("10297", _REAL_TIME_DEMAND)
_TOTAL_GENERATION = "10296"
# The ids of the hydro series are not documented, so they go by their Spanish titles.
_HYDRO = {"total reservas": "reservoir_end_es_gwh", "producible hidraulico": "inflow_es_gwh"}
_GWH_PER_UNIT = 1e-3  # The values are in MWh, although the titles say GWh.
# A reply does not name its system. No island has come near this demand.
_LOWEST_PENINSULAR_PEAK_MW = 5_000


def _recognises(document: Document) -> bool:
    return has_keys(document, "data", "included") or has_keys(document, "errors")


def _parse(document: Document) -> Parsed:
    if not has_keys(document, "included"):
        raise document.error("this is an error from REData, not data. Download it again")
    series = objects_at(document, document.json, "included")
    notes: list[str] = []
    read = [_batches(document, each, notes) for each in series]
    unused = [each for each, batches in zip(series, read, strict=True) if batches is None]
    if series and len(unused) == len(series):
        raise document.error(_why_unused(series))
    notes += [f"skipped {', '.join(quoted(_title(each)) for each in unused)}"] if unused else []
    kept = (
        _without_self_consumption(batch)
        if str(each.get("id")) == _REAL_TIME_DEMAND
        else Parsed([batch])
        for each, batches in zip(series, read, strict=True)
        for batch in batches or ()
    )
    return Parsed.combine([Parsed([], notes), *kept])


def _without_self_consumption(batch: Batch) -> Parsed:
    """This series is ESIOS's, but shares its column with one that was not redefined."""
    change = REDEFINITIONS["esios"]
    rows = batch.rows.filter(pl.col("time") < change.start)
    note = f"left out {len(batch.rows) - len(rows):,} hours of demand with {change.addition}"
    return Parsed([replace(batch, rows=rows)], [note] if len(rows) < len(batch.rows) else [])


def _batches(document: Document, series: dict[str, Any], notes: list[str]) -> list[Batch] | None:
    """None for a series that is not used."""
    number, title = str(series.get("id")), _title(series)
    hydro = next((name for start, name in _HYDRO.items() if plain(title).startswith(start)), None)
    if number not in (_SPOT, *_DEMAND) and hydro is None:
        return None
    entries = objects_at(document, series.get("attributes"), "values")
    readings = ree_readings(document, quoted(title), entries)
    notes += skipped(readings.filter(pl.col("value").is_null())[ROW_NUMBER], "with no value")
    if hydro:
        return [_monthly(document, readings, hydro)]
    if number == _SPOT:
        return price_batches(readings, "price_es_eur_mwh", SOURCE, document.label, notes)
    notes += incomplete_hours(readings, document.label)
    hours = to_hours(readings, document.label)
    if hours["value"].count() and (hours["value"] < _LOWEST_PENINSULAR_PEAK_MW).all():
        raise document.error("this demand is too small for the peninsula. Ask for geo_ids=8741")
    return [Batch(HOURLY, SOURCE, document.label, hours.rename({"value": "demand_es_mw"}))]


def _monthly(document: Document, readings: pl.DataFrame, column: str) -> Batch:
    month = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.date().dt.month_start()
    rows = distinct_readings(readings, document.label).select(
        ROW_NUMBER, (pl.col("value") * _GWH_PER_UNIT).alias(column), month=month
    )
    if len(rows) > 1 and (rows["month"].dt.month() == 1).all() and rows["month"].is_unique().all():
        raise document.error("its values are yearly. Ask for time_trunc=month")
    return Batch(MONTHLY, SOURCE, document.label, rows)


def _title(series: dict[str, Any]) -> str:
    attributes = series.get("attributes")
    title = attributes.get("title") if isinstance(attributes, dict) else None
    return str(title or series.get("type") or series.get("id"))


def _why_unused(series: list[dict[str, Any]]) -> str:
    numbers = {str(each.get("id")) for each in series}
    if _PVPC in numbers:
        return (
            "it holds the PVPC retail tariff, not the day-ahead price. Ask again without the geo "
            "parameters"
        )
    if _TOTAL_GENERATION in numbers:
        return "it holds generation by the day or longer, and the history needs it by the hour"
    return (
        "of REData's series, the spot price, hourly demand, reservoirs and inflow are used, and "
        f"this starts with {quoted(_title(series[0]))}"
    )


LAYOUT = Layout("REData reply", _recognises, _parse)
