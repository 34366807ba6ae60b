"""The curve beside our own forecast of the months ahead."""

from collections.abc import Sequence

import polars as pl

from dashboard.blocks import Chart, Listing
from dashboard.clock import local, month_name, with_clock
from dashboard.fans import hourly_fan
from dashboard.labels import HOURLY_UNITS, PRICE_UNIT, number
from dashboard.store import Store
from dashboard.text_table import TextTable
from warehouse.results.known_forecasts import KnownForecast
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS

_PRICE = pl.col("price_eur_mwh")


def monthly_comparison(
    store: Store, hours: pl.DataFrame, known: Sequence[KnownForecast]
) -> pl.DataFrame:
    """Each month's forecast base price, the curve's, and the number of percentiles `below` it."""
    ours = pl.concat(
        one.base(store.home).select(
            "mean", *PERCENTILE_COLUMNS, month=pl.lit(one.month), time=pl.lit(one.origin)
        )
        for one in known
    )
    curve = hours.group_by("month").agg(_PRICE.mean(), pl.col("level_source").last())
    return ours.join(curve, "month", maintain_order="left").with_columns(
        made=local().dt.date(),
        below=pl.sum_horizontal(pl.col(PERCENTILE_COLUMNS) < _PRICE),
    )


def comparison_table(ours: pl.DataFrame) -> Listing:
    rows = [
        [
            month_name(row["month"]),
            number(row["price_eur_mwh"]),
            number(row["mean"]),
            number(row["price_eur_mwh"] - row["mean"]),
            f"{number(row['p05'])} to {number(row['p95'])}",
            {0: "under 1%", 99: "over 99%"}.get(row["below"], f"{row['below']}%"),
            str(row["made"]),
        ]
        for row in ours.iter_rows(named=True)
    ]
    header = [
        "Month",
        "Curve",
        "Forecast",
        "Gap",
        "90% band",
        "Chance below curve",
        "Forecast as of",
    ]
    notes = [
        f"Base price in {PRICE_UNIT}. Each forecast is the latest as of the curve's day or before."
    ]
    if borrowed := [*map(month_name, ours.filter(level_source="stored_forecast")["month"])]:
        notes.append(f"With no quote for {', '.join(borrowed)}, the curve's level there is ours.")
    return Listing(TextTable("Against our forecast", header, rows, notes), wide=True)


def hourly_comparison(store: Store, hours: pl.DataFrame, known: KnownForecast) -> Chart:
    forecast = known.hourly(store.home)
    both = forecast.select("time", "p05", "p25", "p50", "p75", "p95").join(
        hours.select("time", actual=_PRICE), "time", maintain_order="left"
    )
    both = with_clock(both)
    start, week, end = both["position"].gather([0, 7 * 24 - 1, -1])
    return Chart(
        f"Every hour of {month_name(known.month)}",
        f"The curve against our forecast's median and bands, {HOURLY_UNITS}",
        {"Hours": hourly_fan(both, "Curve")},
        zooms={"Month": {"xaxis": [start, end]}, "First week": {"xaxis": [start, week]}},
        wide=True,
    )
