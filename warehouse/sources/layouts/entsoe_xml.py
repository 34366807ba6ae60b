"""ENTSO-E's XML documents: prices, load, generation, forecasts, capacity and reservoirs."""

import math
from collections import defaultdict
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from xml.etree.ElementTree import Element

import polars as pl

from warehouse.history_tables import CAPACITY, WEEKLY
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import INSTANT, Table
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts import entsoe_series as entsoe
from warehouse.sources.reading import limits
from warehouse.sources.reading.dates import parse_stamp
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.text import count_of
from warehouse.sources.resampling import price_batches

_ZONES = {"10YES-REE------0": "es", "10YPT-REN------W": "pt", "10YFR-RTE------C": "fr"}
_CONSUMER = "outBiddingZone_Domain.mRID"
_DOMAINS = ("in_Domain.mRID", "inBiddingZone_Domain.mRID", _CONSUMER)
_STEPS = {
    "PT15M": timedelta(minutes=15),
    "PT30M": timedelta(minutes=30),
    "PT60M": timedelta(hours=1),
    "PT1H": timedelta(hours=1),
    "P7D": timedelta(days=7),
    "P1Y": timedelta(days=365),
}
_PRICES, _LOAD, _CAPACITY, _FORECAST, _RESERVOIRS, _GENERATION = (
    "A44", "A65", "A68", "A69", "A72", "A75"
)  # fmt: skip
_DAY_AHEAD, _ACTUAL, _OMITS_REPEATS = "A01", "A16", "A03"
_CAPACITIES = {"B19": "wind", "B16": "solar"}
_READING = {"time": INSTANT, "value": pl.Float64(), ROW_NUMBER: pl.Int64()}

# Readings by zone and by the name of the series. Their `row` counts the document's points.
_Readings = dict[str, dict[str, pl.DataFrame]]


class _Reader:
    def __init__(self, document: Document, root: Element) -> None:
        self.document, self.root = document, root
        self.notes: list[str] = []
        self._points = 0
        self._periods = 0

    def batches(self) -> list[Batch]:
        kind, process = _text(self.root, "type"), _text(self.root, "process.processType")
        if kind == _PRICES:
            return self._prices()
        if kind == _LOAD and process in {_ACTUAL, _DAY_AHEAD}:
            return self._power(
                lambda _: entsoe.LOAD if process == _ACTUAL else entsoe.LOAD_FORECAST
            )
        if kind == _GENERATION:
            return self._power(_production_or_consumption)
        if kind == _FORECAST and process == _DAY_AHEAD:
            return self._power(lambda series: f"{_production_type(series)} forecast")
        if kind == _CAPACITY:
            return self._capacity()
        if kind == _RESERVOIRS:
            return self._reservoirs()
        if kind in {_LOAD, _FORECAST}:
            raise self.document.error(f"this forecast (process {process}) is not the day-ahead one")
        raise self.document.error(
            f"ENTSO-E documents of type {quoted(kind)} are not used, only those of prices (A44), "
            "load (A65), generation (A75, A69), installed capacity (A68) and reservoirs (A72)"
        )

    def _prices(self) -> list[Batch]:
        everything = self.root.findall("TimeSeries")
        contract = "contract_MarketAgreement.type"
        day_ahead = [series for series in everything if _text(series, contract) in {"", _DAY_AHEAD}]
        if everything and not day_ahead:
            raise self.document.error("it holds intraday prices, not day-ahead prices")
        if intraday := len(everything) - len(day_ahead):
            self.notes.append(f"skipped {count_of(intraday, 'intraday auction')}")
        readings = self._readings(day_ahead, entsoe.PRICE_ZONES, "EUR/MWH", lambda _: "price")
        label = self.document.label
        return [
            batch
            for zone, named in readings.items()
            for batch in price_batches(
                named["price"], f"price_{zone}_eur_mwh", entsoe.SOURCE, label, self.notes
            )
        ]

    def _power(self, name_of: Callable[[Element], str]) -> list[Batch]:
        return [
            batch
            for zone, named in self._iberian("MAW", name_of).items()
            for batch in entsoe.power_batches(self.document.origin, zone, named, self.notes)
        ]

    def _capacity(self) -> list[Batch]:
        readings = self._iberian("MAW", _production_type)
        series = (item for named in readings.values() for item in named.items())
        if unused := sum(len(rows) for code, rows in series if code not in _CAPACITIES):
            self.notes.append(f"skipped {count_of(unused, 'value')} of types that are not used")
        return [
            self._dated(CAPACITY, f"{technology}_capacity_{zone}_mw", named[code], "1y", 1)
            for zone, named in readings.items()
            for code, technology in _CAPACITIES.items()
            if code in named
        ]

    def _reservoirs(self) -> list[Batch]:
        return [
            self._dated(WEEKLY, f"reservoir_{zone}_gwh", named["stock"], "1w", 1_000)
            for zone, named in self._iberian("MWH", lambda _: "stock").items()
        ]

    def _dated(self, table: Table, column: str, rows: pl.DataFrame, every: str, per: int) -> Batch:
        # A period starts at local midnight, up to two hours before the UTC day that it means.
        day = (pl.col("time") + timedelta(days=2)).dt.date().dt.truncate(every)
        dated = rows.select(
            ROW_NUMBER, day.alias(table.key_names[0]), (pl.col("value") / per).alias(column)
        )
        return Batch(table, entsoe.SOURCE, self.document.label, dated)

    def _iberian(self, unit: str, name_of: Callable[[Element], str]) -> _Readings:
        return self._readings(self.root.findall("TimeSeries"), entsoe.IBERIAN_ZONES, unit, name_of)

    def _readings(
        self,
        chosen: list[Element],
        zones: tuple[str, ...],
        unit: str,
        name_of: Callable[[Element], str],
    ) -> _Readings:
        parts = defaultdict(list)
        for series in chosen:
            code = next(filter(None, (_text(series, domain) for domain in _DOMAINS)), "")
            zone = _ZONES.get(code, "")
            entsoe.check_zone(self.document.origin, zone, zones, f"the area {quoted(code)}")
            if (stated := _unit(series)) != unit:
                raise self.document.error(f"the unit is {quoted(stated)} where {unit} is expected")
            repeats = _text(series, "curveType") == _OMITS_REPEATS
            for period in series.findall("Period"):
                parts[zone, name_of(series)].append(self._period(period, repeats=repeats))
        readings: _Readings = defaultdict(dict)
        for (zone, name), frames in parts.items():
            rows = pl.concat(frames).drop_nulls("value")
            readings[zone][name] = without_duplicates(
                self.document.origin, rows, ["time"], self.notes
            )
        return readings

    def _period(self, period: Element, *, repeats: bool) -> pl.DataFrame:
        start, end = (
            self._instant(_text(period, f"timeInterval/{tag}")) for tag in ("start", "end")
        )
        step = _STEPS.get(resolution := _text(period, "resolution"))
        if step is None:
            raise self.document.error(
                f"the resolution {quoted(resolution)} is not one that is read"
            )
        length = max(round((end - start) / step), 0)
        self._periods += length
        if self._periods > limits.XML_PERIODS:
            raise self.document.error(
                f"it spans more than {limits.XML_PERIODS:,} periods. Split it"
            )
        values: list[float | None] = [None] * length
        numbers: list[int | None] = [None] * length
        for point in period.findall("Point"):
            index, value = self._point(point, length)
            if values[index] not in {None, value}:
                raise self.document.error(f"position {index + 1} has two values", self._points)
            values[index], numbers[index] = value, self._points
        times = [start + index * step for index in range(length)]
        rows = pl.DataFrame([times, values, numbers], schema=_READING, orient="col")
        return rows.fill_null(strategy="forward") if repeats else rows

    def _point(self, point: Element, length: int) -> tuple[int, float]:
        self._points += 1
        position, amount = (
            _text(point, "position"),
            _text(point, "price.amount") or _text(point, "quantity"),
        )
        try:
            index, value = int(position) - 1, float(amount)
        except ValueError:
            index, value = -1, math.nan
        if not (0 <= index < length and math.isfinite(value)):
            raise self.document.error(
                f"point {self._points} has position {quoted(position)} and value {quoted(amount)}, "
                f"where a position from 1 to {length} and a number are expected"
            )
        return index, value

    def _instant(self, text: str) -> datetime:
        stamp = parse_stamp(text)
        if stamp is None or stamp.tzinfo is None:
            raise self.document.error(f"the limit {quoted(text)} of a period is not a time in UTC")
        return stamp.astimezone(UTC)


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _unit(series: Element) -> str:
    tags = ("currency_Unit.name", "price_Measure_Unit.name", "quantity_Measure_Unit.name")
    return "/".join(filter(None, (_text(series, tag) for tag in tags))).upper()


def _production_type(series: Element) -> str:
    return _text(series, "MktPSRType/psrType")


def _production_or_consumption(series: Element) -> str:
    return _production_type(series) + (" consumption" if _text(series, _CONSUMER) else "")


def _recognises(document: Document) -> bool:
    return document.xml is not None and document.xml.tag.endswith("_MarketDocument")


def _parse(document: Document) -> Parsed:
    root = document.xml
    if root is None or root.tag.startswith("Acknowledgement"):
        reason = "" if root is None else _text(root, "Reason/text")
        raise document.error(f"ENTSO-E sent no data, and gave the reason {quoted(reason, 300)}")
    reader = _Reader(document, root)
    return Parsed(reader.batches(), reader.notes)


LAYOUT = Layout("ENTSO-E XML", _recognises, _parse)
