"""ENTSO-E's web exports of prices, load, generation and its forecast, old and new."""

import re

import polars as pl

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.observations import ROW_NUMBER
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts import entsoe_series as entsoe
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.skipping import skipped, without_empty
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
    **{
        f"generation {name} mw day ahead.*": f"{_PRODUCTION_TYPES[name]} forecast"
        for name in ("solar", "wind onshore", "wind offshore")
    },
}
# In the new layout each row names its type, or else the file's name does.
_TYPE = "production type"
_OF_A_TYPE = {
    "(actual )?(generation|aggregated)( output)? mw": "{}",
    "(actual )?consumption mw": "{} consumption",
    "day ahead( generation forecast)? mw": "{} forecast",
}
_TYPES_IN_NAMES = {
    "wind offshore": "offshore",
    "wind onshore": "onshore|wind|eolica",
    "solar": "solar|pv|fotovoltaica",
}


def _fits(names: list[str]) -> bool:
    if any(name == "mtu" or name.startswith("mtu ") for name in names):
        return True
    return any("total load" in name for name in names) and any(map(_ENDS_IN_AREA.search, names))


def _parse(document: Document) -> Parsed:
    header = document.headers(_fits)[0]
    interval, columns = header.find(_INTERVAL), _columns(header, _SERIES)
    by_type = {} if columns else _columns(header, _OF_A_TYPE)
    if interval is None or not (columns or by_type):
        raise document.error(
            "this ENTSO-E export has no day-ahead price in EUR/MWh, total load, generation by type "
            "or day-ahead forecast of wind or solar",
            header.row.number,
        )
    area, currency, kind = (header.find(name) for name in ("area", "currency", _TYPE))
    records = Records.under(header, [interval, *columns, *by_type, area, currency, kind])
    if currency and (foreign := ~records.labels(currency).is_in(["", "eur"])).any():
        raise records.error("the currency is not EUR", foreign.arg_true()[0])
    batches = []
    for part in records.groups(records.labels(area).to_frame()) if area else [records]:
        is_prices = _PRICE in columns.values()
        zone = _zone(part, area, entsoe.PRICE_ZONES if is_prices else entsoe.IBERIAN_ZONES)
        if by_type:
            series = _series_by_type(document, part, interval, by_type)
        else:
            series = _series(part, interval, columns)
        if not is_prices:
            batches += entsoe.power_batches(part.origin, zone, series, records.notes)
        elif series:
            column, label = f"price_{zone}_eur_mwh", part.origin.label
            batches += price_batches(series[_PRICE], column, entsoe.SOURCE, label, records.notes)
    return Parsed(batches, records.notes)


def _columns(header: Header, patterns: dict[str, str]) -> dict[str, str]:
    return {name: series for pattern, series in patterns.items() if (name := header.find(pattern))}


def _zone(records: Records, column: str | None, zones: tuple[str, ...]) -> str:
    area = records.text(column)[0] if column else _area_in_header(records.header)
    code = _AREA.search(plain(area))
    zone = code[1] if code else _COUNTRIES.get(plain(area), "")
    entsoe.check_zone(records.origin, zone, zones, f"the area {quoted(area)}")
    return zone


def _area_in_header(header: Header) -> str:
    name = next((name for name in header.names if _ENDS_IN_AREA.search(name)), None)
    if name is None:
        raise header.sheet.origin.error("no column names the zone, as BZN|ES", header.row.number)
    return re.split(" - |/ ", header.as_written(name))[-1]


def _series_by_type(
    document: Document, records: Records, interval: str, columns: dict[str, str]
) -> dict[str, pl.DataFrame]:
    if _TYPE in records.header.names:
        parts = records.groups(records.labels(_TYPE).to_frame())
        named = {part.labels(_TYPE)[0]: part for part in parts}
    else:
        named = {_type_in_name(document, records, columns): records}
    series, unused = dict[str, pl.DataFrame](), list[int]()
    for name, part in named.items():
        code = next((c for own, c in _PRODUCTION_TYPES.items() if re.fullmatch(own, name)), None)
        if code is None:
            unused += part.rows.to_list()
        else:
            series |= _series(
                part, interval, {at: form.format(code) for at, form in columns.items()}
            )
    records.notes.extend(skipped(unused, "of production types that are not used"))
    return series


def _type_in_name(document: Document, records: Records, columns: dict[str, str]) -> str:
    if set(columns.values()) != {"{} forecast"}:
        raise document.error("it has no column 'Production Type'", records.header.row.number)
    # The platform starts the name of each of these files with both words.
    words = re.sub(r"wind (and )?solar", "", plain(document.name))
    found = [name for name, own in _TYPES_IN_NAMES.items() if re.search(rf"\b({own})\b", words)]
    if not found or ("solar" in found and len(found) > 1):
        raise document.error(
            "only its name can tell what this forecast is of. Put ONSHORE, OFFSHORE or SOLAR in "
            "it, as ENTSO-E does"
        )
    records.notes.append(f"read as the day-ahead forecast of {found[0]}, by the file's name")
    return found[0]


def _series(records: Records, interval: str, columns: dict[str, str]) -> dict[str, pl.DataFrame]:
    # The old layout has an empty row for the hour that spring skips, and for hours still to come.
    values = records.numbers(list(columns)).rename(columns).with_columns(records.rows)
    values = without_empty(values, list(columns.values()), records.notes)
    if values.is_empty():
        return {}
    records = records.where(records.rows.is_in(values[ROW_NUMBER].implode()))
    rows = values.with_columns(_starts(records, interval)).drop_nulls("time")
    rows = without_duplicates(records.origin, rows, ["time"], records.notes)
    return {name: rows.select("time", ROW_NUMBER, value=name) for name in columns.values()}


def _starts(records: Records, interval: str) -> pl.Series:
    """The clock is named in the header, or else after each interval."""
    cells = records.text(interval)
    words = f"{interval} {plain(cells[0])}".split()
    zone = next((_CLOCKS[word] for word in words if word in _CLOCKS), None)
    starts = cells.str.replace(r"\s+[-–]\s+.*", "")
    return records.with_text(starts).instants(interval, zone, "dmy")


LAYOUT = Layout("ENTSO-E export", lambda document: bool(document.headers(_fits)), _parse)
