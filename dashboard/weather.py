"""The wind, solar and demand behind a forecast, and the weather that the home holds."""

from collections.abc import Iterator

import polars as pl

from dashboard.blocks import Block, Chart, Listing
from dashboard.clock import local, with_clock
from dashboard.figures import BLUE, GREY, ORANGE, Figure, axis, line, values
from dashboard.labels import MARKET_TIME
from dashboard.store import Store
from dashboard.text_table import TextTable
from warehouse.history import read_history
from warehouse.history_tables import HOURLY, WEATHER_TABLES

_COUNTRIES = {"es": "Spain", "pt": "Portugal"}
_COLOURS = {"demand": GREY, "wind": BLUE, "solar": ORANGE}


def expected_power(store: Store, forecast: pl.DataFrame) -> Iterator[Block]:
    """Nothing if its model expects none."""
    metered = read_history(store.home, HOURLY).select("time", r"^(wind|solar|demand)_.._mw$")
    rows = with_clock(forecast.join(metered, "time", "left", maintain_order="left"))
    layout = {
        "xaxis": {"type": "date", "hoverformat": "%a %-d %B, %H:%M", "tickformat": "%a<br>%-d %b"},
        "yaxis": axis("GW", rangemode="tozero"),
    }
    figures = {}
    for zone, country in _COUNTRIES.items():
        traces = [
            line(name, values(rows[column] / 1000, 2), colour, **style)
            for subject, colour in _COLOURS.items()
            for name, column, style in (
                (subject.capitalize(), f"expected_{subject}_{zone}_mw", {}),
                (f"Metered {subject}", f"{subject}_{zone}_mw", {"dash": "dot", "width": 1.2}),
            )
            if rows[f"expected_{subject}_{zone}_mw"].count() and rows[column].count()
        ]
        if traces:
            figures[country] = Figure(traces, layout, {"x": rows["position"].to_list()})
    if figures:
        note = "Before any curtailment. The weather forecast, if there is one, fades into climate."
        title = "Expected wind, solar and demand"
        yield Chart(title, f"GW · {MARKET_TIME}", figures, note, wide=True)


def stored_weather(store: Store) -> Iterator[Block]:
    rows = []
    for table in WEATHER_TABLES:
        if (stored := read_history(store.home, table)).height:
            times = stored.select(time=table.key_names[0]).unique().select(local()).sort("time")
            ends = (f"{times.item(at, 0):%Y-%m-%d %H:%M}" for at in (0, -1))
            given = ", ".join(name for name in table.value_names if stored[name].count())
            counts = (f"{count:,}" for count in (times.height, stored["location"].n_unique()))
            rows.append([table.name, given, *ends, *counts])
    if rows:
        header = ["Table", "Variables", "First", "Latest", "Runs or hours", "Locations"]
        note = "Forecasts are dated by their issue. Reanalysis only trains the models."
        yield Listing(TextTable("Weather", header, rows, [note]), text_columns=2, wide=True)
