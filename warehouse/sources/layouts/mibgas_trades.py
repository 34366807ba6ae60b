"""MIBGAS's yearly trading data, as CSV or a workbook: a row for each trading day and product."""

import polars as pl

from warehouse.history_tables import DAILY, GAS_FUTURES
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.skipping import skipped, without_empty
from warehouse.sources.reading.text import count_of, plain

_DATES = {
    "trading day": "trade_date",
    "first day delivery": "delivery_start",
    "last day delivery": "delivery_end",
}
_PRICE = r"(mibgas daily|daily reference|reference) price eur mwh"
_CLOSING_PRICE = r"(last( daily)?|eod|end of day|closing) price eur mwh"
_PLACE = "place of delivery"

# Spanish products in `plain` form: GDAES_D+1 is "gdaes d 1".
_DAY_AHEAD = "gdaes d 1"
_BALANCE_OF_MONTH = "gbomes"
_FORWARD = rf"^({_BALANCE_OF_MONTH}|gmaes|gmes m \d+|gqes q \d+|gses [sw]|gyes y \d+)$"


def _headers(document: Document) -> list[Header]:
    """A workbook also has sheets of spreads to TTF, under the same header."""
    headers = document.headers(lambda names: "trading day" in names and "product" in names)
    return [header for header in headers if "ttf" not in plain(header.sheet.name)]


def _parse(document: Document) -> Parsed:
    priced = [
        (header, price)
        for header in _headers(document)
        if (price := header.find(_PRICE) or header.find(_CLOSING_PRICE))
    ]
    if not priced:
        raise document.error(
            "there is no column 'MIBGAS Daily Price', 'Reference Price' or 'Last Price' in EUR/MWh"
        )
    # The other sheets of a workbook are for LNG tanks and underground storage.
    hub = [(header, price) for header, price in priced if "pvb" in plain(header.sheet.name)]
    parsed = Parsed.combine(_parse_sheet(header, price) for header, price in hub or priced)
    read = {header.sheet.name for header, _ in hub or priced}
    if others := [sheet.name for sheet in document.sheets if sheet.name not in read]:
        parsed.notes.append(f"skipped the other sheets: {', '.join(others)}")
    return parsed


def _parse_sheet(header: Header, price: str) -> Parsed:
    closing = header.find(_CLOSING_PRICE)
    records = Records.under(header, [*_DATES, "product", price, closing, header.find(_PLACE)])
    product = records.labels("product")
    wanted = (product == _DAY_AHEAD) | product.str.contains(_FORWARD)
    if _PLACE in header.names:
        wanted &= records.labels(_PLACE) == "pvb"
    notes = records.notes
    if others := int((~wanted).sum()):
        notes.append(f"skipped {count_of(others, 'row')} of other products or places")
    records = records.where(wanted)
    quotes = (
        records.dates(list(_DATES), "dmy")
        .rename(_DATES)
        .with_columns(
            records.rows,
            product=product.filter(wanted),
            price_eur_mwh=_prices(records, price, closing),
        )
        .pipe(without_empty, ["price_eur_mwh"], notes)
    )
    spot = quotes.filter(pl.col("product") == _DAY_AHEAD).select(
        ROW_NUMBER, date="delivery_start", gas_eur_mwh="price_eur_mwh"
    )
    # A balance of the month that starts on the 1st is the month product again.
    whole_month = (pl.col("product") == _BALANCE_OF_MONTH) & (
        pl.col("delivery_start").dt.day() == 1
    )
    notes += skipped(quotes.filter(whole_month)[ROW_NUMBER], "that repeat a month as its balance")
    forwards = quotes.filter(pl.col("product") != _DAY_AHEAD, ~whole_month).drop("product")
    origin = records.origin
    batches = [
        Batch(
            table, "mibgas", origin.label, without_duplicates(origin, rows, table.key_names, notes)
        )
        for table, rows in ((DAILY, spot), (GAS_FUTURES, forwards))
    ]
    return Parsed(batches, notes)


def _prices(records: Records, price: str, closing: str | None) -> pl.Series:
    """A forward that nobody traded has no reference price, but the market still closes it."""
    prices = records.prices(price)
    if closing is None:
        return prices
    filled = prices.fill_null(records.prices(closing))
    if count := filled.count() - prices.count():
        records.notes.append(
            f"took the closing price in {count_of(count, 'row')} with no reference price"
        )
    return filled


LAYOUT = Layout("MIBGAS trading data", lambda document: bool(_headers(document)), _parse)
