"""An outlook's products as tables, a row for each delivery period."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from dashboard.labels import PRICE_UNIT, number, percent, signed
from dashboard.text_table import TextTable
from warehouse.results.outlooks import period_name

DELIVERY = ["delivery_start", "delivery_end"]

_SHAPES = ("solar_capture", "solar_capture_rate", "wind_capture", "wind_capture_rate")
_COUNTS = {"low_hours": "Low", "negative_hours": "Negative"}
_SPREADS = {"daily_spread_2h": "2 h", "daily_spread_4h": "4 h"}


def price_table(products: pl.DataFrame, views: pl.DataFrame) -> TextTable:
    """Of one zone's products. `views` may be empty."""
    markets = {(row["delivery_start"], row["delivery_end"]): row for row in views.to_dicts()}
    quoted = views["market_eur_mwh"].count() > 0
    rows = []
    for name, base, means in _periods(products):
        band = f"{number(base['p05'])} to {number(base['p95'])}"
        peak = number(means["peak"]) if "peak" in means else ""
        rows.append([name, number(base["mean"]), number(base["p50"]), band, peak])
        if quoted:
            view = markets[base["delivery_start"], base["delivery_end"]]
            own, market = view["without_futures_eur_mwh"], view["market_eur_mwh"]
            gap = ["", ""] if market is None else [number(market), signed(own - market)]
            rows[-1] += [number(own), *gap]
    header = [
        PRICE_UNIT,
        "Base",
        "Median",
        "90% band",
        "Peak",
        *["Ours", "Futures", "Gap"] * quoted,
    ]
    notes = ["Base and peak are expected values, and the median and the band are the base's."]
    if quoted:
        notes.append("Ours is our view of the base without the futures, and Gap is that less them.")
    elif views.height:
        notes.append("No power future is in it. `mibelcast import` takes their quotes.")
    return TextTable("Prices", header, rows, notes)


def shape_table(products: pl.DataFrame) -> TextTable:
    def cell(name: str, mean: float | None) -> str:
        if mean is None:
            return ""
        return percent(mean, 0) if name.endswith("rate") else number(mean, int(name not in _COUNTS))

    names = (*_SHAPES, *_COUNTS, *_SPREADS)
    rows = [
        [title, *(cell(n, means.get(n)) for n in names)] for title, _, means in _periods(products)
    ]
    header = ["", "Solar", "Rate", "Wind", "Rate", *_COUNTS.values(), *_SPREADS.values()]
    notes = [
        "Expected capture prices and their share of the base; hours at or below 5 and below 0;",
        "and the mean spread between each day's dearest and cheapest 2 and 4 hours, in EUR/MWh.",
    ]
    return TextTable("Capture prices, low hours and spreads", header, rows, notes)


def _periods(products: pl.DataFrame) -> Iterator[tuple[str, Mapping[str, Any], dict[str, float]]]:
    """Each period's name, its row of the base price, and the mean of each statistic."""
    for rows in products.partition_by(DELIVERY):
        base = rows.filter(statistic="base").row(0, named=True)
        means = dict(rows.select("statistic", "mean").iter_rows())
        yield period_name(base["period"], base["delivery_start"]), base, means
