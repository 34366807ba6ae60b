"""What `mibelcast short-term` prints and writes."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import polars as pl

from assets.short_term.days import by_days
from dagster_project.terminal import output, warn
from mibelcast.cli.printing.common import (
    DISTRIBUTION_HEADER,
    distribution_cells,
    print_label,
    print_table,
    print_title,
    write_result,
)
from models.calendar import local
from models.short_term.task import origin_of
from warehouse.home import Home
from warehouse.results.partitions import Stamp
from warehouse.results.short_term import Key
from warehouse.tables.short_term import FORECASTS, exported

_PERIODS = {"day": "%H:%M", "week": "%a %Y-%m-%d", "month": "%a %Y-%m-%d", "year": "%Y-%m"}


def show_forecasts(
    home: Home, made: Mapping[Key, Stamp], out: Path | None, *, quarter_hours: bool
) -> None:
    """Writes them all to `out`, or else prints the last."""
    last = list(made)[-1]
    warnings = by_days((k.first_day, text) for k, stamp in made.items() for text in stamp.warnings)
    for warning in warnings:
        warn(warning)
    if out is None:
        _print(last, last.rows(home, FORECASTS))
    else:
        forecasts = pl.concat(
            key.rows(home, FORECASTS).with_columns(origin=origin_of(key.first_day)) for key in made
        )
        about = {"model": last.model, "horizon": last.horizon, "unit": "EUR/MWh", "zone": "ES"}
        about |= {"time": "UTC, start of the period", "warnings": "\n".join(warnings) or "none"}
        makers = ", ".join(forecasts["made_by"].unique(maintain_order=True))
        what = f"{len(made):,} {last.horizon}-ahead forecast{'s' * (len(made) > 1)} by {makers}"
        write_result(home, exported(forecasts, quarter_hours=quarter_hours), out, about, what)
    output.print("`mibelcast report` puts the latest on the dashboard.")
    print_label(home)


def _print(key: Key, periods: pl.DataFrame) -> None:
    subject = f"Spanish day-ahead price, the {key.horizon} from {key.first_day}"
    print_title(subject, origin_of(key.first_day))
    averaged = "; each figure is a mean over the day's hours" if key.horizon == "week" else ""
    output.print(f"By {periods['made_by'][0]}, in Madrid time{averaged}")
    print_table(DISTRIBUTION_HEADER, _rows(key.horizon, periods))
    output.print("--out FILE writes every period and percentile.")


def _rows(horizon: str, periods: pl.DataFrame) -> Iterator[list[str]]:
    named = periods.with_columns(period=local(periods["time"]).dt.to_string(_PERIODS[horizon]))
    if horizon == "week":
        named = named.group_by("period", maintain_order=True).agg(pl.col("mean", r"^p\d\d$").mean())
    return ([row["period"], *distribution_cells(row)] for row in named.iter_rows(named=True))
