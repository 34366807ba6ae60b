"""ESIOS's reply for one indicator, and its other replies, which hold nothing to store."""

import polars as pl

from warehouse.sources.esios_indicators import indicator_batches
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts.esios_left_out import left_out
from warehouse.sources.layouts.json_readings import has_keys, objects_at, ree_readings
from warehouse.sources.reading.document import Document

_LOOK_ALIKES = {
    ("PVPC",): "this is the PVPC retail tariff, not the day-ahead price (indicator 600)",
    ("indicators",): "this is ESIOS's catalogue of indicators, which holds no values",
    ("Status", "message"): "this is an error from ESIOS, not data. Download it again with a token",
}


def _recognises(document: Document) -> bool:
    return any(has_keys(document, *keys) for keys in (("indicator",), *_LOOK_ALIKES))


def _parse(document: Document) -> Parsed:
    if not has_keys(document, "indicator"):
        causes = (cause for keys, cause in _LOOK_ALIKES.items() if has_keys(document, *keys))
        raise document.error(next(causes))
    indicator = document.json["indicator"]
    entries = objects_at(document, indicator, "values")
    if not str(indicator.get("id")).isdecimal():
        raise document.error("the indicator has no id")
    places = [str(entry.get("geo_id")) for entry in entries]
    readings = ree_readings(document, "values", entries).with_columns(
        geo_id=pl.Series(places, dtype=pl.String).cast(pl.Int64, strict=False),
        geo_name=pl.Series(
            [str(entry.get("geo_name") or "") for entry in entries], dtype=pl.String
        ),
    )
    number = int(indicator["id"])
    batches = indicator_batches(number, readings, document.label)
    return Parsed(batches, left_out(number, readings, batches))


LAYOUT = Layout("ESIOS reply", _recognises, _parse)
