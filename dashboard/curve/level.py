"""The curve's level, and the quotes on which it rests."""

from datetime import timedelta

import polars as pl

from dashboard.blocks import Chart, Listing
from dashboard.clock import local
from dashboard.figures import BLUE, HOVER, NAVY, VERMILION, Figure, axis, line, values
from dashboard.labels import PRICE_UNIT, number
from dashboard.text_table import TextTable
from warehouse.tables.curve import LEVEL_SOURCES

_PRICE = pl.col("price_eur_mwh")


def level_chart(hours: pl.DataFrame, contracts: pl.DataFrame, ours: pl.DataFrame | None) -> Chart:
    quoted = contracts.filter(pl.col("left_out").is_null(), source="futures", product="base")
    ends, prices = [], []
    for first, last, price in quoted["delivery_start", "delivery_end", "quote_eur_mwh"].rows():
        ends += [str(first), str(last + timedelta(days=1)), None]
        prices += [price, price, None]
    others = []
    if ends:
        others.append(line("Base futures", prices, NAVY) | {"x": ends, "hoverinfo": "skip"})
    if ours is not None:
        band = {
            "array": values(ours["p95"] - ours["mean"]),
            "arrayminus": values(ours["mean"] - ours["p05"]),
            "width": 0,
        }
        points = {"mode": "markers", "x": (ours["month"] + "-16").to_list(), "error_y": band}
        marker = {"marker": {"color": BLUE, "size": 8}}
        others.append(line("Our forecast, 90% band", values(ours["mean"]), BLUE) | points | marker)

    def figure(middle: pl.Expr, hover: str, width: float) -> Figure:
        means = hours.group_by(x=middle, maintain_order=True).agg(_PRICE.mean())
        curve = line("Curve", values(means["price_eur_mwh"]), VERMILION, width=width)
        layout = {"xaxis": {"type": "date", "hoverformat": hover}, "yaxis": axis(PRICE_UNIT)}
        return Figure([curve | {"x": means["x"].to_list()} | HOVER, *others], layout)

    first, last = hours.select(local().dt.date()).to_series().gather([0, -1])
    return Chart(
        "The level",
        f"Mean price, {PRICE_UNIT}",
        {
            "Months": figure(pl.col("month") + "-16", "%B %Y", 2),
            "Days": figure(local().dt.to_string("%Y-%m-%d"), "%A %-d %B %Y", 1),
        },
        height=400,
        zooms={
            "All": {"xaxis": [str(first), str(last)]},
            "First year": {"xaxis": [str(first), str(first + timedelta(days=365))]},
        },
        wide=True,
    )


def source_table(hours: pl.DataFrame) -> Listing:
    day, source = local().dt.date().cast(str), pl.col("level_source")
    spans = hours.group_by(span=source.rle_id(), maintain_order=True).agg(
        source.first().replace(LEVEL_SOURCES), first=day.first(), last=day.last()
    )
    rows = spans.select("first", "last", "level_source").rows()
    table = TextTable("What the level rests on", ["From", "To", "Source"], rows, [])
    return Listing(table, text_columns=3)


def contract_table(contracts: pl.DataFrame) -> Listing:
    rows = [
        [
            f"{row['delivery_start']} to {row['delivery_end']}",
            row["product"] + ", our forecast" * (row["source"] != "futures"),
            number(row["quote_eur_mwh"], 2),
            f"Left out: {row['left_out']}" if row["left_out"] else number(row["curve_eur_mwh"], 2),
            str(row["trade_date"]),
        ]
        for row in contracts.iter_rows(named=True)
    ]
    header = ["Delivery", "Product", "Quote", "Curve", "Quoted on"]
    note = f"In {PRICE_UNIT}. A contract in delivery counts spot prices for its past hours."
    return Listing(TextTable("Contracts", header, rows, [note]), text_columns=2, wide=True)
