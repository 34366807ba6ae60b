"""The curve's shape within the day."""

import polars as pl

from dashboard.blocks import Chart
from dashboard.clock import HOURS, local
from dashboard.figures import HOVER, SEQUENTIAL, Figure, axis, hour_axis, line, values
from dashboard.labels import PRICE_UNIT

_SEASONS = {"Spring": (3, 4, 5), "Summer": (6, 7, 8), "Autumn": (9, 10, 11), "Winter": (12, 1, 2)}


def average_days(hours: pl.DataFrame) -> Chart:
    views, year = {}, local().dt.year()
    for season, months in _SEASONS.items():
        inside = hours.filter(local().dt.month().is_in(months))
        # December belongs to the winter of the next year.
        years = inside.with_columns(year=year + (local().dt.month() == 12)).partition_by("year")
        fullest = sorted(sorted(years, key=len)[-len(SEQUENTIAL[1:]) :], key=lambda y: y["year"][0])
        traces = []
        for rows, colour in zip(fullest, SEQUENTIAL[1:], strict=False):
            day = rows.group_by(hour=local().dt.hour()).agg(pl.mean("price_eur_mwh")).sort("hour")
            traces.append(line(str(rows["year"][0]), values(day["price_eur_mwh"]), colour) | HOVER)
        layout = {"xaxis": hour_axis(), "yaxis": axis(PRICE_UNIT)}
        views[season] = Figure(traces, layout, {"x": HOURS})
    note = "Solar capacity is projected from its recent growth. Storage is not modelled."
    return Chart("The average day", f"{PRICE_UNIT}, by year", views, note)
