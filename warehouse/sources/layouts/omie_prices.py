"""OMIE's `INT_PBC_EV_H` report, as text or a workbook: a labelled row of prices for each zone."""

import re

from warehouse.observations import Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts.omie_reports import Report, is_report, period_number, reports
from warehouse.sources.market_days import in_eur_mwh, omie_prices
from warehouse.sources.options import PriceUnit
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.numbers import parse_prices
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.sheets import Row
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.reading.text import plain

_DAY_AHEAD = "precio del mercado diario"
_LOOK_ALIKES = {
    "intradiario": "holds intraday prices",
    "ajuste": "holds the gas-cap adjustment charge",
}
_PRICE_ROWS = {
    "price_es_eur_mwh": re.compile(r"precio marginal( en el sistema espa.*| \w+ [mk]wh|)"),
    "price_pt_eur_mwh": re.compile(r"precio marginal en el sistema portug.*"),
}
_UNITS: dict[str, PriceUnit] = {"eur mwh": "eur_mwh", "cent kwh": "cent_kwh"}


def _parse(document: Document) -> Parsed:
    found = reports(document)
    batches = [_batch(report) for report in found]
    others = [
        row.number
        for report in found
        for row in report.rows
        if row.number > _period_labels(report).number
        and not any(own.fullmatch(plain(row.filled[0])) for own in _PRICE_ROWS.values())
    ]
    return Parsed(batches, skipped(others, "other than prices"))


def _batch(report: Report) -> Batch:
    document, title = report.document, plain(report.title)
    if _DAY_AHEAD not in title:
        what = next((what for word, what in _LOOK_ALIKES.items() if word in title), None)
        raise document.error(
            f"this OMIE report {what or f'is titled {quoted(report.title)}'}, not day-ahead "
            "prices. Those are in marginalpdbc and INT_PBC_EV_H"
        )
    labels = _period_labels(report)
    prices = {}
    for name, pattern in _PRICE_ROWS.items():
        rows = [row for row in report.rows if pattern.fullmatch(plain(row.filled[0]))]
        if len(rows) > 1:
            raise document.error(f"{quoted(rows[1].filled[0])} appears twice", rows[1].number)
        if rows:
            prices[name] = _prices(report, name, rows[0], labels)
    if "price_es_eur_mwh" not in prices:
        raise document.error("there is no row 'Precio marginal' for Spain")
    return omie_prices(document.origin, report.day(), prices, [labels.number] * len(labels.filled))


def _period_labels(report: Report) -> Row:
    row = next((row for row in report.rows if period_number(row.filled[0])), None)
    if row is None:
        raise report.document.error("there is no row that numbers the periods")
    # On a day with a clock change the labels may skip or repeat an hour: they are only counted.
    numbers = [period_number(label) or 0 for label in row.filled]
    if numbers[0] != 1 or (len(numbers) in {24, 96} and numbers != [*range(1, len(numbers) + 1)]):
        raise report.document.error("the periods are not numbered in order from 1", row.number)
    return row


def _prices(report: Report, name: str, row: Row, labels: Row) -> list[float | None]:
    document = report.document
    label, *cells = row.filled
    if len(cells) != len(labels.filled):
        cause = f"there are {len(cells)} prices for {len(labels.filled)} periods"
        raise document.error(cause, row.number)
    if document.kind == "text" and row is report.rows[-1] and row.cells[-1]:
        raise document.error("the file is cut short", row.number)
    texts = (plain(label), plain(report.title))
    stated = (unit for text in texts for words, unit in _UNITS.items() if words in text)
    unit = next(stated, document.options.unit)
    if unit is None:
        cause = "the prices have no known unit. Add --unit eur_mwh or --unit cent_kwh"
        raise document.error(cause, row.number)
    prices = parse_prices(document.origin, name, cells, [row.number] * len(cells))
    return in_eur_mwh(prices, unit)


LAYOUT = Layout("OMIE day-ahead report", is_report, _parse)
