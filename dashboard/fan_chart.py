"""The published forecast of a month as an interactive page that works offline."""

from pathlib import Path
from typing import Any

import polars as pl
from plotly.io import to_html
from plotly.offline import get_plotlyjs, get_plotlyjs_version

from dashboard.clock import moment, with_clock
from dashboard.fans import hourly_fan
from dashboard.labels import MARKET_TIME, outcome_name
from warehouse.files import replacing
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.results.partitions import Stamp, read_partition
from warehouse.tables.risk import PUBLISHED_TABLES, ZONE_ADJECTIVES


def write_fan_chart(home: Home, stamp: Stamp, zone: str = "ES") -> Path:
    actual = read_history(home, HOURLY).select("time", actual=f"price_{zone.lower()}_eur_mwh")
    hours = read_partition(home, PUBLISHED_TABLES[zone], stamp.month)
    hours = hours.join(actual, on="time", how="left", maintain_order="left")
    figure = fan_chart(hours, stamp, zone)
    library = home.charts / f"plotly-{get_plotlyjs_version()}.min.js"
    if not library.exists():
        with replacing(library) as temporary:
            temporary.write_text(get_plotlyjs(), "utf-8")
    suffix = "" if zone == "ES" else f"-{zone.lower()}"
    page = home.charts / f"forecast-{stamp.month}{suffix}.html"
    with replacing(page) as temporary:
        # Plotly's validators take longer to load than the rest of a command's output takes.
        html = to_html(
            figure,
            config={"displaylogo": False},
            include_plotlyjs=library.name,
            default_height="96vh",
            validate=False,
        )
        temporary.write_text(html, "utf-8")
    return page


def fan_chart(hours: pl.DataFrame, stamp: Stamp, zone: str = "ES") -> dict[str, Any]:
    """The dashboard's chart, with the titles that it needs to stand alone."""
    traces, layout, shared = hourly_fan(with_clock(hours), outcome_name(stamp.simulated))
    label = "SIMULATED MARKET. " if stamp.simulated else ""
    alone = {
        "title": {
            "text": f"{label}{ZONE_ADJECTIVES[zone]} day-ahead price, {stamp.month}",
            "subtitle": {"text": f"Forecast as of {moment(stamp.origin)}"},
            "x": 0.05,
        },
        "xaxis": {**layout["xaxis"], "title": {"text": MARKET_TIME}},
        "hovermode": "x unified",
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
    }
    return {"data": [{**shared, **trace} for trace in traces], "layout": {**layout, **alone}}
