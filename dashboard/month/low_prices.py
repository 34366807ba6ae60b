"""The chance of extremely low prices, which is forecast for Spain."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from dashboard.blocks import Block, Chart
from dashboard.clock import hour_of_day
from dashboard.figures import SKY, VERMILION, WARM, Figure, axis, hour_axis, values
from dashboard.labels import MARKET_TIME, PRICE_UNIT, threshold_name
from dashboard.month.calendar_map import calendar_map
from dashboard.month.subject import SPAIN, Subject
from warehouse.tables.low_prices import LOW_PRICE_HOURS, LOW_PRICE_PROBABILITIES

TABLES = (LOW_PRICE_PROBABILITIES, LOW_PRICE_HOURS)

_TITLE = "Chance of low prices"
# A month of tiny chances must not look as alarming as one of large ones.
_LEAST_SCALE_PERCENT = 20


def low_means(threshold: float) -> str:
    return f"≤ {threshold_name(threshold)} {PRICE_UNIT}"


def low_hours(subject: Subject) -> dict[str, Any] | None:
    """The published distribution of the month's number of low hours."""
    rows = subject.rows(LOW_PRICE_HOURS).filter(model="published")
    return rows.row(0, named=True) if rows.height and subject.zone is SPAIN else None


def actual_low_hours(subject: Subject, forecast: Mapping[str, Any]) -> float | None:
    low = subject.hours["actual"] <= forecast["threshold_eur_mwh"]
    return float(low.sum()) if subject.is_finished else None


def low_prices(subject: Subject) -> Iterator[Block]:
    if subject.zone is not SPAIN:
        return
    rows = subject.rows(LOW_PRICE_PROBABILITIES).filter(model="published")
    if rows.is_empty():
        yield subject.absent(_TITLE, wide=True)
        return
    threshold = rows["threshold_eur_mwh"][0]
    hours = subject.hours.join(
        rows.select("time", chance=100 * pl.col("probability")),
        on="time",
        how="left",
        maintain_order="left",
    ).with_columns(low=100 * (pl.col("actual") <= threshold).cast(pl.Float64))
    top = max(_LEAST_SCALE_PERCENT, *hours["chance"].drop_nulls())

    views = {"Forecast": calendar_map(hours, pl.col("chance"), "%", WARM, zmin=0, zmax=top)}
    if hours["low"].count():
        happened = calendar_map(hours, pl.col("low"), "%", WARM, zmin=0, zmax=100)
        views[subject.store.outcome.split()[0]] = happened
    subtitle = f"Price {low_means(threshold)}, {MARKET_TIME}"
    yield Chart(_TITLE, subtitle, views, height=320)
    yield Chart(
        "Low prices by hour of the day", subtitle, {"": _by_hour(hours, subject)}, height=320
    )


def _by_hour(hours: pl.DataFrame, subject: Subject) -> Figure:
    day = hours.group_by(hour=hour_of_day()).agg(pl.mean("chance", "low")).sort("hour")
    traces: list[dict[str, Any]] = [
        {"type": "bar", "name": "Forecast", "y": values(day["chance"]), "marker": {"color": SKY}}
    ]
    if subject.is_finished:
        dots = {"mode": "markers", "marker": {"color": VERMILION, "symbol": "diamond", "size": 8}}
        traces.append(
            {"type": "scatter", "name": subject.store.outcome, "y": values(day["low"]), **dots}
        )
    top = 1.05 * max(_LEAST_SCALE_PERCENT, *(y or 0 for trace in traces for y in trace["y"]))
    layout = {
        "showlegend": True,
        "xaxis": hour_axis(),
        "yaxis": axis("Share of the days", ticksuffix="%", range=[-0.02 * top, top]),
    }
    return Figure(traces, layout, {"x": day["hour"].to_list(), "hovertemplate": "%{y:.1f}%"})
