"""MIBGAS's export of one day's curve: product, delivery in words, and price."""

import re
from datetime import date, timedelta

import polars as pl

from warehouse.history_tables import DAILY, GAS_FUTURES
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.dates import parse_month, parse_stamp
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.skipping import without_empty
from warehouse.sources.reading.text import count_of, plain

_PRICE = "price eur mwh"
_COLUMNS = ("product", "delivery", _PRICE)
_BALANCE = "balance of month"
_MONTHS_LONG = {_BALANCE: 1, "month": 1, "quarter": 3, "semester": 6, "year": 12}
_FIRST_MONTH = {"": 1, "q1": 1, "q2": 4, "q3": 7, "q4": 10, "summer": 4, "winter": 10}
_SEASON = re.compile(rf"({'|'.join(_FIRST_MONTH)}) ?(20\d\d)")
_DAY = timedelta(days=1)


def _fits(names: list[str]) -> bool:
    return all(name in names for name in _COLUMNS)


def _parse(document: Document) -> Parsed:
    records = Records.under(document.headers(_fits)[0], _COLUMNS)
    quotes = records.rows.to_frame().with_columns(
        product=records.labels("product"),
        delivery=records.text("delivery"),
        price_eur_mwh=records.prices(_PRICE),
    )
    forwards = quotes.filter(pl.col("product").is_in(list(_MONTHS_LONG)))
    periods = [_delivery(document, *quote[:3]) for quote in forwards.iter_rows()]
    today = _trade_date(document, quotes, min((end for _, end in periods), default=None))
    futures = forwards.select(
        ROW_NUMBER,
        "price_eur_mwh",
        trade_date=today,
        delivery_start=pl.Series([max(start, today + _DAY) for start, _ in periods]),
        delivery_end=pl.Series([end for _, end in periods]),
    )
    days = quotes.filter(pl.col("product") == "day")
    tomorrow = [_day(cell, (today + _DAY).year) == today + _DAY for cell in days["delivery"]]
    spot = days.filter(pl.Series(tomorrow, dtype=pl.Boolean)).select(
        ROW_NUMBER, date=today + _DAY, gas_eur_mwh="price_eur_mwh"
    )
    others = len(quotes) - len(spot) - len(futures)
    notes = records.notes
    notes += [f"skipped {count_of(others, 'row')} of other products"] if others else []
    batches = []
    for table, rows in ((DAILY, spot), (GAS_FUTURES, futures)):
        priced = without_empty(rows, table.value_names[:1], notes)
        priced = without_duplicates(document.origin, priced, table.key_names, notes)
        batches.append(Batch(table, "mibgas", document.label, priced))
    return Parsed(batches, notes)


def _delivery(document: Document, row: int, product: str, words: str) -> tuple[date, date]:
    if season := _SEASON.fullmatch(plain(words)):
        start = date(int(season[2]), _FIRST_MONTH[season[1]], 1)
    elif month := parse_month(words):
        start = month.date()
    else:
        raise document.error(f"{quoted(words)} is not a month, quarter, season or year", row)
    years, month_index = divmod(start.month - 1 + _MONTHS_LONG[product], 12)
    return start, date(start.year + years, month_index + 1, 1) - _DAY


def _trade_date(document: Document, quotes: pl.DataFrame, first_end: date | None) -> date:
    """The within-day row gives day and month, and the nearest forward gives the year."""
    within_day = quotes.filter(pl.col("product") == "within day")["delivery"]
    if first_end and len(within_day):
        for year in (first_end.year, first_end.year - 1):
            day = _day(within_day[0], year)
            if day and timedelta() <= first_end - day <= 62 * _DAY:
                return day
    raise document.error("the trading day cannot be told without the rows 'Within-day' and 'Month'")


def _day(day_and_month: str, year: int) -> date | None:
    stamp = parse_stamp(f"{day_and_month}/{year}")
    return stamp.date() if stamp else None


LAYOUT = Layout("MIBGAS daily curve", lambda document: bool(document.headers(_fits)), _parse)
