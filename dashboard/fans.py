"""A forecast's bands and median over time, beside what came."""

import polars as pl

from dashboard.figures import BLUE, HOVER, NAVY, VERMILION, Figure, Trace, axis, line, values
from dashboard.labels import PRICE_UNIT

_BANDS = ((98, "p01", "p99", 0.11), (90, "p05", "p95", 0.18), (50, "p25", "p75", 0.3))


def fan(rows: pl.DataFrame, outcome: str, width: float = 2) -> list[Trace]:
    """The bands that the rows have, their median, and their column `actual` where it is known."""
    traces = []
    for band, low, high, opacity in _BANDS:
        if low not in rows.columns:
            continue
        lows, highs = values(rows[low]), values(rows[high])
        name = f"{band}% band"
        edge = {"legendgroup": name}
        fill = {"fill": "tonexty", "fillcolor": f"rgba(0, 114, 178, {opacity})"}
        hover = {"customdata": lows, "hovertemplate": "%{customdata:.1f} to %{y:.1f}"}
        traces += [
            line(name, lows, BLUE, width=0) | edge | {"showlegend": False, "hoverinfo": "skip"},
            line(name, highs, BLUE, width=0) | edge | fill | hover,
        ]
    traces.append(line("Median", values(rows["p50"]), NAVY, width=width) | HOVER)
    if rows["actual"].count():
        traces.append(line(outcome, values(rows["actual"]), VERMILION, width=width) | HOVER)
    return traces


def hourly_fan(hours: pl.DataFrame, outcome: str) -> Figure:
    # The pointer's title gives the day, and this trace the hour, which an axis cannot name.
    clock = {
        "type": "scatter",
        "mode": "lines",
        "line": {"width": 0},
        "y": hours["p50"].round(0).cast(pl.Int32).to_list(),
        "text": hours["hour"].to_list(),
        "hovertemplate": "<b>%{text}</b><extra></extra>",
        "showlegend": False,
        "meta": {"hours": "in order"},
    }
    ticks = [
        {"dtickrange": [None, 86_399_999], "value": "%H:%M<br>%a %-d %b"},
        {"dtickrange": [86_400_000, None], "value": "%a<br>%-d %b"},
    ]
    return Figure(
        [clock, *fan(hours, outcome, width=1.3)],
        {
            "xaxis": {"type": "date", "hoverformat": "%A %-d %B", "tickformatstops": ticks},
            "yaxis": axis(PRICE_UNIT),
        },
        {"x": hours["position"].to_list()},
    )
