"""The month in a few figures."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from dashboard.blocks import Block, Headline, Headlines, Spread
from dashboard.clock import local
from dashboard.labels import MARKET_TIME, PRICE_UNIT, number
from dashboard.month.low_prices import actual_low_hours, low_hours, low_means
from dashboard.month.subject import SPAIN, Subject
from warehouse.tables.month_ahead import MONTH_PRICES
from warehouse.tables.risk import MONTH_STATISTICS, STATISTICS

TABLES = (MONTH_PRICES, MONTH_STATISTICS)

_DEFINITIONS = {
    "peak": f"Peak is 08:00 to 20:00 {MARKET_TIME}, Monday to Friday.",
    "solar_capture": "A capture price is weighted by output.",
    "daily_spread": "The spread is a day's dearest hour less its cheapest.",
}


def headlines(subject: Subject) -> Iterator[Block]:
    rows = subject.rows(MONTH_STATISTICS).filter(zone=subject.zone.code)
    if rows.is_empty() and subject.zone is SPAIN:
        rows = subject.rows(MONTH_PRICES).rename({"product": "statistic"})
    forecasts = {row["statistic"]: row for row in rows.iter_rows(named=True)}
    actual = _actual_statistics(subject) if subject.is_finished else {}
    items = [
        _headline(title, PRICE_UNIT, forecasts[name], actual.get(name))
        for name, title in STATISTICS.items()
        if name in forecasts
    ]
    if count := low_hours(subject):
        title = f"Hours {low_means(count['threshold_eur_mwh'])}"
        items.append(_headline(title, "hours", count, actual_low_hours(subject, count), digits=0))
    notes = [text for name, text in _DEFINITIONS.items() if name in forecasts]
    if items:
        note = " ".join(["Expected values, with their central 50 and 90% bands.", *notes])
        yield Headlines(items, note, wide=True)


def _headline(
    title: str, unit: str, row: Mapping[str, Any], actual: float | None, digits: int = 1
) -> Headline:
    spread = Spread([row[name] for name in ("p05", "p25", "p50", "p75", "p95")], actual, digits)
    return Headline(title, number(row["mean"], digits), unit, spread=spread)


def _actual_statistics(subject: Subject) -> dict[str, float | None]:
    price, day = pl.col(subject.zone.price), local().dt.date()

    def capture(technology: str) -> pl.Expr:
        """Over the hours with a meter reading, if those are nearly all."""
        output = pl.col(f"{technology}_{subject.zone.code.lower()}_mw").clip(lower_bound=0)
        known = (output.count() >= 0.9 * pl.len()) & (output.sum() > 0)
        return pl.when(known).then((price * output).sum() / output.sum())

    peak = (local().dt.weekday() <= 5) & local().dt.hour().is_between(8, 19)
    statistics = subject.store.outcomes(subject.month).select(
        base=price.mean(),
        peak=price.filter(peak).mean(),
        solar_capture=capture("solar"),
        wind_capture=capture("wind"),
        daily_spread=(price.max() - price.min()).over(day).filter(day.is_first_distinct()).mean(),
    )
    return statistics.row(0, named=True)
