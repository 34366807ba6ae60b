"""What `mibelcast short-term` prints."""

from collections.abc import Iterator
from datetime import timedelta

import polars as pl

from dagster_project.terminal import output
from mibelcast.cli.printing.common import (
    DISTRIBUTION_HEADER,
    distribution_cells,
    print_table,
    print_title,
)
from models.calendar import local

_PERIODS = {"day": "%H:%M", "week": "%a %Y-%m-%d", "month": "%a %Y-%m-%d", "year": "%Y-%m"}


def print_forecast(periods: pl.DataFrame) -> None:
    horizon, first_day, origin = periods["horizon", "first_day", "origin"].row(0)
    print_title(f"Spanish day-ahead price, the {horizon} from {first_day}", origin)
    averaged = "; each figure is a mean over the day's hours" if horizon == "week" else ""
    output.print(f"By {periods['made_by'][0]}, in Madrid time{averaged}")
    print_table(DISTRIBUTION_HEADER, _rows(horizon, periods))
    output.print("--out FILE writes every period and percentile.")
    if horizon != "day":
        day = first_day - timedelta(days=1)
        output.print(f"`mibelcast outlook --as-of {day}` is the better answer, with more in it.")


def _rows(horizon: str, periods: pl.DataFrame) -> Iterator[list[str]]:
    named = periods.with_columns(period=local(periods["time"]).dt.to_string(_PERIODS[horizon]))
    if horizon == "week":
        named = named.group_by("period", maintain_order=True).agg(pl.col("mean", r"^p\d\d$").mean())
    return ([row["period"], *distribution_cells(row)] for row in named.iter_rows(named=True))
