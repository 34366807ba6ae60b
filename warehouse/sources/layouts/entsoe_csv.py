"""ENTSO-E's web exports of prices, load and generation, in the old layout and the new."""

import re

import polars as pl

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts import entsoe_series as entsoe
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.text import plain
from warehouse.sources.resampling import price_batches

_CLOCKS = {"utc": "UTC", "cet": MARKET_TIME_ZONE, "wet": "Europe/Lisbon", "eet": "Europe/Athens"}
_INTERVAL = rf"mtu( .*)?|time ({'|'.join(_CLOCKS)}).*"
_AREA = re.compile(r"\b(?:bzn|cta|cty) ([a-z0-9 ]+)$")
_COUNTRIES = {"spain es": "es", "portugal pt": "pt", "france fr": "fr"}
_ENDS_IN_AREA = re.compile("|".join([_AREA.pattern, *(f"{name}$" for name in _COUNTRIES)]))
_PRICE = "price"
_PRODUCTION_TYPES = {
    "biomass": "B01",
    "fossil brown coal lignite": "B02",
    "fossil gas": "B04",
    "fossil hard coal": "B05",
    "fossil oil": "B06",
    "hydro pumped storage": "B10",
    "hydro run of river and pou?ndage": "B11",
    "hydro water reservoir": "B12",
    "nuclear": "B14",
    "other renewable": "B15",
    "solar": "B16",
    "waste": "B17",
    "wind offshore": "B18",
    "wind onshore": "B19",
    "other": "B20",
}
_SERIES = {
    "day ahead price eur mwh.*": _PRICE,
    "actual total load mw.*": entsoe.LOAD,
    "day ahead total load forecast mw.*": entsoe.LOAD_FORECAST,
    "hydro pumped storage actual consumption mw": entsoe.PUMPING,
    **{f"{name} actual aggregated mw": code for name, code in _PRODUCTION_TYPES.items()},
}


def _fits(names: list[str]) -> bool:
    if any(name == "mtu" or name.startswith("mtu ") for name in names):
        return True
    return any("total load" in name for name in names) and any(map(_ENDS_IN_AREA.search, names))


def _parse(document: Document) -> Parsed:
    header = document.headers(_fits)[0]
    interval = header.find(_INTERVAL)
    columns = {
        name: series for pattern, series in _SERIES.items() if (name := header.find(pattern))
    }
    if interval is None or not columns:
        raise document.error(
            "this ENTSO-E export has no day-ahead price in EUR/MWh, total load or generation with "
            "a column for each type",
            header.row.number,
        )
    area, currency = header.find("area"), header.find("currency")
    records = Records.under(header, [interval, *columns, area, currency])
    if currency and (foreign := ~records.labels(currency).is_in(["", "eur"])).any():
        raise records.error("the currency is not EUR", foreign.arg_true()[0])
    batches = []
    for part in records.groups(records.labels(area).to_frame()) if area else [records]:
        written = part.text(area)[0] if area else _area_in_header(header)
        batches += _batches(part, written, interval, columns)
    return Parsed(batches, records.notes)


def _area_in_header(header: Header) -> str:
    name = next((name for name in header.names if _ENDS_IN_AREA.search(name)), None)
    if name is None:
        raise header.sheet.origin.error("no column names the zone, as BZN|ES", header.row.number)
    return header.as_written(name).rpartition(" - ")[2]


def _batches(records: Records, area: str, interval: str, columns: dict[str, str]) -> list[Batch]:
    origin, is_prices = records.origin, _PRICE in columns.values()
    code = _AREA.search(plain(area))
    zone = code[1] if code else _COUNTRIES.get(plain(area), "")
    zones = entsoe.PRICE_ZONES if is_prices else entsoe.IBERIAN_ZONES
    entsoe.check_zone(origin, zone, zones, f"the area {quoted(area)}")

    # The old layout has an empty row for the hour that spring skips, and for hours still to come.
    values = records.numbers(list(columns)).rename(columns)
    given = values.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
    if not given.any():
        return []
    records = records.where(given)
    rows = values.filter(given).with_columns(records.rows, _starts(records, interval))
    rows = without_duplicates(origin, rows.drop_nulls("time"), ["time"], records.notes)
    series = {name: rows.select("time", ROW_NUMBER, value=name) for name in columns.values()}
    if is_prices:
        return price_batches(series[_PRICE], f"price_{zone}_eur_mwh", entsoe.SOURCE, origin.label)
    return entsoe.power_batches(origin, zone, series)


def _starts(records: Records, interval: str) -> pl.Series:
    """The clock is named in the header, or else after each interval."""
    cells = records.text(interval)
    words = f"{interval} {plain(cells[0])}".split()
    zone = next((_CLOCKS[word] for word in words if word in _CLOCKS), None)
    starts = cells.str.replace(r"\s+[-–]\s+.*", "")
    return records.with_text(starts).instants(interval, zone, "dmy")


LAYOUT = Layout("ENTSO-E export", lambda document: bool(document.headers(_fits)), _parse)
