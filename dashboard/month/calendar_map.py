"""A month's hours as a heat map, a column to a day."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from dashboard.clock import HOURS, is_repeat, local
from dashboard.figures import Figure, axis, colour_scale, values
from dashboard.labels import MARKET_TIME

_REPEAT = "2nd 02:00"


def calendar_map(
    hours: pl.DataFrame, value: pl.Expr, unit: str, colours: Sequence[str], **limits: float
) -> Figure:
    """The hour that the clocks skip is a gap, and the one that they repeat has a row of its own."""
    cells = hours.select(
        row=pl.when(is_repeat()).then(24).otherwise(local().dt.hour()),
        column=local().dt.day() - 1,
        value=value,
    )
    days = hours.select(local().dt.date().unique().sort().cast(pl.String)).to_series().to_list()
    rows = (*HOURS, _REPEAT) if 24 in cells["row"] else HOURS

    def grid(entries: Sequence[Any]) -> list[list[Any]]:
        filled: list[list[Any]] = [[None] * len(days) for _ in rows]
        for row, column, entry in zip(cells["row"], cells["column"], entries, strict=True):
            filled[row][column] = entry
        return filled

    trace = {
        "type": "heatmap",
        "x": days,
        "y": rows,
        "z": grid(values(cells["value"])),
        "meta": {"hours": grid(range(cells.height))},
        "colorscale": colour_scale(colours),
        "colorbar": {
            "title": {"text": unit, "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
            "xpad": 2,
            "ypad": 0,
        },
        "hoverongaps": False,
        "hovertemplate": f"%{{x|%a %-d %b}}, %{{y}}<br><b>%{{z:.1f}} {unit}</b><extra></extra>",
        "xgap": 1,
        **limits,
    }
    ticks = rows[::3]
    layout = {
        "hovermode": "closest",
        "xaxis": {
            "type": "date",
            "tickformat": "%a<br>%-d %b",
            "showgrid": False,
            "fixedrange": True,
        },
        "yaxis": axis(
            MARKET_TIME, type="category", autorange="reversed", tickvals=ticks, showgrid=False
        ),
    }
    return Figure([trace], layout)
