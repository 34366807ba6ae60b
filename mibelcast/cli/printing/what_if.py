"""What `mibelcast what-if` prints and writes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl
import polars.selectors as cs

from dagster_project.terminal import output
from mibelcast.cli.printing.common import (
    print_label,
    print_table,
    print_title,
    print_warnings,
    signed,
    stamp_of,
    write_result,
)
from models.calendar import Month
from models.generation_mix import LABELS
from warehouse.home import Home
from warehouse.results.partitions import read_partition
from warehouse.tables.on_demand import WHAT_IF_RESULTS, WHAT_IFS

_HOURS_SHOWN = [f"{hour:02d}:00" for hour in range(0, 24, 3)]
_LEAST_SHOWN_GWH = 5


def print_what_if(home: Home, month: Month, name: str, out: Path | None) -> None:
    stamp = stamp_of(home, WHAT_IF_RESULTS, month, name)
    print_warnings(stamp)
    asked = read_partition(home, WHAT_IFS, str(month), name).row(0, named=True)
    results = read_partition(home, WHAT_IF_RESULTS, str(month), name)
    print_title(f"What if: {asked['description'] or name}. {month.first_day:%B %Y}", stamp.origin)
    output.print(f"The equilibrium before the statistical stages, on {asked['draws']} paired draws")
    shown = ((label, row) for row in results.iter_rows(named=True) if (label := _label(row)))
    header = ["", "base case", "what-if", "change", "90% band"]
    print_table(header, ([label, *_figures(row)] for label, row in shown))
    output.print(f"Stored as {name!r} in the view what_if_results, with all hours and both zones.")
    if out is not None:
        about = {key: str(value) for key, value in asked.items() if value is not None}
        about |= {"origin": stamp.origin.isoformat(), "fingerprint": stamp.fingerprint}
        rows = results.with_columns(
            cs.float().round(3) + 0.0, month=pl.lit(str(month)), origin=stamp.origin
        )
        write_result(home, rows, out, about)
    print_label(home)


def _figures(row: Mapping[str, Any]) -> list[str]:
    decimals = int(row["unit"] == "EUR/MWh")
    mean, low, high = (signed(row[f"change_{k}"], decimals) for k in ("mean", "p05", "p95"))
    levels = (f"{row[case]:z,.{decimals}f}" for case in ("base_mean", "what_if_mean"))
    return [*levels, mean, f"{low} to {high}"]


def _label(row: Mapping[str, Any]) -> str | None:
    """Of the rows worth a line in the terminal."""
    match row["zone"], row["measure"], row["item"]:
        case "ES", "price", product:
            return f"Spain, {product} price, EUR/MWh"
        case "ES", "low_price_hours", condition:
            return f"  hours {condition}"
        case "ES", "price_by_hour", hour if hour in _HOURS_SHOWN:
            return f"  {hour} Madrid time, EUR/MWh"
        case "ES", "generation", technology if abs(row["change_mean"]) >= _LEAST_SHOWN_GWH:
            return f"  {LABELS[technology]}, GWh"
        case "PT", "price", "base":
            return "Portugal, base price, EUR/MWh"
    return None
