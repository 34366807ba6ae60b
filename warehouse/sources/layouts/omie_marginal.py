"""OMIE's `marginalpdbc` files: a line `year;month;day;period;Portugal;Spain;` for each period."""

import re
from collections import defaultdict
from datetime import date

from warehouse.observations import Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.market_days import in_eur_mwh, omie_prices
from warehouse.sources.options import PriceUnit
from warehouse.sources.reading.dates import YEARS
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.numbers import parse_prices
from warehouse.sources.reading.origin import Origin, quoted
from warehouse.sources.reading.sheets import Row
from warehouse.sources.reading.skipping import skipped

_TITLE = re.compile(r"marginalp[a-z]{3,5}", re.IGNORECASE)
_DAY_AHEAD_TITLES = {"MARGINALPDBC", "MARGINALPDBCPT"}
_VERSION = re.compile(r"_\d{8}\.(\d{1,3})(?!\d)")
_END = "*"
_PRICE_FIELDS = {"price_pt_eur_mwh": 4, "price_es_eur_mwh": 5}

# Until some time in 2010 prices were in cent/kWh, with three decimals and this cap.
_LAST_YEAR_IN_CENTS = 2010
_CAP_CENT_KWH = 18.03
_PRICES_THAT_SHOW_PRECISION = 5


def _title(document: Document) -> Row | None:
    head = document.sheets[0].head if document.sheets else []
    return next((row for row in head if _TITLE.fullmatch(row.filled[0])), None)


def _parse(document: Document) -> Parsed:
    version = _VERSION.search(document.name)
    revision = int(version[1]) if version else 0
    repeats: list[int] = []
    days = _periods_by_day(document, repeats)
    if not days:
        raise document.error("there are no prices under the title")
    batches = [_batch(document.origin, day, rows, revision) for day, rows in days.items()]
    return Parsed(batches, skipped(repeats, "that repeat an earlier one"))


def _periods_by_day(document: Document, repeats: list[int]) -> dict[date, dict[int, Row]]:
    """Several days are allowed, since people join these files end to end."""
    days: dict[date, dict[int, Row]] = defaultdict(dict)
    titled, open_row = False, None
    for row in document.sheets[0].rows():
        first = row.filled[0]
        if _TITLE.fullmatch(first):
            titled = True
            if first.upper() not in _DAY_AHEAD_TITLES:
                cause = f"{first} holds intraday prices. The day-ahead file is MARGINALPDBC"
                raise document.error(cause, row.number)
        elif first == _END:
            open_row = None
        elif titled:
            day, period = _day_and_period(document.origin, row)
            fields = Row(row.number, row.filled)
            if period in days[day]:
                repeats.append(row.number)
            if days[day].setdefault(period, fields).cells != fields.cells:
                earlier = days[day][period].number
                cause = f"period {period} of {day} has other prices in row {earlier}"
                raise document.error(cause, row.number)
            open_row = row if row.cells[-1] else None
    if open_row:
        raise document.error(f"the file is cut short: it should end with {_END}", open_row.number)
    return days


def _day_and_period(origin: Origin, row: Row) -> tuple[date, int]:
    try:
        year, month, day, period, _, _ = row.filled
        if int(year) in YEARS:
            return date(int(year), int(month), int(day)), int(period)
    except (ValueError, OverflowError):
        pass
    cause = f"{quoted(';'.join(row.cells))} is not year;month;day;period;Portugal;Spain"
    raise origin.error(cause, row.number)


def _batch(origin: Origin, day: date, periods: dict[int, Row], revision: int) -> Batch:
    rows = [periods[period] for period in sorted(periods)]
    numbers = [row.number for row in rows]
    for expected, period in enumerate(sorted(periods), 1):
        if period != expected:
            raise origin.error(f"period {expected} of {day} is missing", periods[period].number)
    prices = {
        name: parse_prices(origin, name, [row.cells[at] for row in rows], numbers)
        for name, at in _PRICE_FIELDS.items()
    }
    if day.year <= _LAST_YEAR_IN_CENTS:
        unit = _early_unit(origin, {price for zone in prices.values() for price in zone if price})
        prices = {name: in_eur_mwh(zone, unit) for name, zone in prices.items()}
    return omie_prices(origin, day, prices, numbers, revision)


def _early_unit(origin: Origin, prices: set[float]) -> PriceUnit:
    """The layout never states its unit, so the prices have to show it."""
    if not prices or max(prices) > _CAP_CENT_KWH:
        return "eur_mwh"
    if origin.options.unit:
        return origin.options.unit
    if any(round(price, 2) != price for price in prices):
        return "cent_kwh"
    if len(prices) >= _PRICES_THAT_SHOW_PRECISION:
        return "eur_mwh"
    raise origin.error(
        "prices this old and this low can be in either unit. Add --unit eur_mwh or --unit cent_kwh"
    )


LAYOUT = Layout("OMIE marginalpdbc", lambda document: _title(document) is not None, _parse)
