"""What lies ahead: the main products, the months as a fan with the futures, and the next hours."""

from collections.abc import Iterator
from datetime import timedelta

import polars as pl

from dashboard.blocks import Chart, Headline, Headlines, Spread
from dashboard.clock import with_clock
from dashboard.fans import fan, hourly_fan
from dashboard.figures import GREEN, HOVER, NAVY, ORANGE, Figure, Trace, axis, line, values
from dashboard.labels import HOURLY_UNITS, PRICE_UNIT, number
from warehouse.results.outlooks import period_name

BANDS = ["p05", "p25", "p50", "p75", "p95"]

_HOURS_SHOWN = 28 * 24


def headlines(bases: pl.DataFrame) -> Headlines:
    """`bases` has each period's base price, with its views where there are any."""

    def items() -> Iterator[Headline]:
        for row in main_periods(bases, "day", "rest_of_month").iter_rows(named=True):
            market, own = row["market_eur_mwh"], row["without_futures_eur_mwh"]
            yield Headline(
                period_name(row["period"], row["delivery_start"]),
                number(row["mean"]),
                PRICE_UNIT,
                ""
                if market is None
                else f"Futures {number(market)}, ours without them {number(own)}",
                Spread([row[name] for name in BANDS]),
            )

    return Headlines(list(items())[:5], "The expected base price, and its bands.", wide=True)


def main_periods(bases: pl.DataFrame, *also: str) -> pl.DataFrame:
    """The first of each kind."""
    kinds = [*also, "month", "quarter", "year", "twelve_months"]
    return bases.filter(pl.col("period").is_in(kinds), pl.col("period").is_first_distinct())


def months_chart(bases: pl.DataFrame, outcome: str) -> Iterator[Chart]:
    months = bases.filter(pl.col("period").is_in(["rest_of_month", "month"]))
    if months.height < 2:
        return
    middles = months["delivery_start"].dt.month_start() + timedelta(days=14)
    layout = {
        "xaxis": {"type": "date", "hoverformat": "%B %Y", "dtick": "M1", "ticklabelmode": "period"},
        "yaxis": axis(PRICE_UNIT, rangemode="tozero"),
    }
    figure = Figure(base_traces(months, outcome), layout, {"x": middles.to_list()})
    note = "The first month is what is left of this one. " * (months["period"][0] != "month")
    if months["market_eur_mwh"].count():
        note += "A quarter's or a year's future is split into months by the usual season."
    subtitle = f"Each month's base price, {PRICE_UNIT}"
    yield Chart("The months ahead", subtitle, {"Months": figure}, note, height=420, wide=True)


def base_traces(bases: pl.DataFrame, outcome: str) -> list[Trace]:
    """A fan with its mean, and where there are futures, those and our view without them."""
    traces = fan(bases.select(*BANDS, "actual"), outcome, width=1.3)
    traces.append(line("Expected", values(bases["mean"]), NAVY, width=3) | HOVER)
    if bases["market_eur_mwh"].count():
        own = line(
            "Ours without futures", values(bases["without_futures_eur_mwh"]), GREEN, dash="dash"
        )
        marks = {"mode": "markers", "marker": {"color": ORANGE, "symbol": "diamond", "size": 10}}
        traces += [
            own | HOVER,
            line("Futures", values(bases["market_eur_mwh"]), ORANGE) | marks | HOVER,
        ]
    return traces


def hours_chart(hours: pl.DataFrame, outcome: str) -> Chart:
    shown = with_clock(hours.head(_HOURS_SHOWN))
    start, last = shown["position"][0], shown.height - 1
    ends = {"Week": 7 * 24, "Two days": 2 * 24, "Four weeks": _HOURS_SHOWN}
    return Chart(
        "The hours ahead",
        HOURLY_UNITS,
        {"Hours": hourly_fan(shown.drop("p01", "p99"), outcome)},
        "The first day is the published day-ahead forecast. The CSV file has every hour.",
        zooms={
            name: {"xaxis": [start, shown["position"][min(end - 1, last)]]}
            for name, end in ends.items()
        },
        wide=True,
    )
