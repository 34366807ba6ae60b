"""Plotly figures as plain data, which is far quicker to build than Plotly's validated objects."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

import polars as pl

from dashboard.labels import MARKET_TIME
from dashboard.svg import COLOURS

Trace = dict[str, Any]

BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = COLOURS
NAVY, GREY = "#0b3556", "#6b7785"

# Each runs from light to dark, or from one dark through white to another, so hue is never needed.
SEQUENTIAL = ("#f4f9e8", "#bfe3c4", "#6fc1c6", "#2e8cbd", "#1c5599", "#0f2557")
WARM = ("#f7f7f5", "#fde3a7", "#f5ab4c", "#d55e00", "#7a2e00")
DIVERGING = ("#0b4f83", "#6aaed6", "#f7f7f5", "#f0a067", "#9c3d00")

HOVER = {"hovertemplate": "%{y:.1f}"}


class Figure(NamedTuple):
    """`shared` holds what every trace has unless it says otherwise, so that it is stored once."""

    traces: Sequence[Trace]
    layout: Mapping[str, Any]
    shared: Mapping[str, Any] = {}


def label(text: str) -> str:
    """Text that Plotly shows as it is. It would otherwise obey tags, links included."""
    return escape(text, quote=False)


def values(series: pl.Series, digits: int = 1) -> list[float | None]:
    """Rounded, and without what JSON cannot hold."""
    numbers = (series.cast(pl.Float64).round(digits) + 0.0).to_frame("value")
    return numbers.select(pl.when(pl.col("value").is_finite()).then("value")).to_series().to_list()


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **options}


def hour_axis(**options: Any) -> dict[str, Any]:
    """For the hours of a day, named as in `clock.HOURS`."""
    return axis(MARKET_TIME, type="category", dtick=4, **options)


def colour_scale(colours: Sequence[str]) -> list[tuple[float, str]]:
    return [(index / (len(colours) - 1), colour) for index, colour in enumerate(colours)]


def line(name: str, y: Iterable[float | None], colour: str, **style: Any) -> Trace:
    stroke = {"color": colour, "width": 2, **style}
    return {"type": "scatter", "mode": "lines", "name": label(name), "y": list(y), "line": stroke}


def rule(*, x: float | None = None, y: float | None = None) -> dict[str, Any]:
    """A dashed line across the whole plot."""
    ends = (
        {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
        if y is None
        else {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    )
    return {"type": "line", "line": {"color": GREY, "width": 1, "dash": "dash"}, **ends}
