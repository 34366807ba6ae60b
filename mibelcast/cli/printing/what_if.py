"""What `mibelcast what-if` prints."""

from collections.abc import Mapping
from typing import Any

from dagster_project.terminal import output
from mibelcast.cli.printing.common import (
    print_table,
    print_title,
    signed,
)
from mibelcast.operations.what_if import Comparison
from models.calendar import Month
from models.generation_mix import LABELS

_HOURS_SHOWN = [f"{hour:02d}:00" for hour in range(0, 24, 3)]
_LEAST_SHOWN_GWH = 5


def print_what_if(comparison: Comparison) -> None:
    name, stamp, results = comparison.name, comparison.stamp, comparison.rows
    month = f"{Month.parse(stamp.month).first_day:%B %Y}"
    print_title(f"What if: {comparison.description or name}. {month}", stamp.origin)
    subject = "The equilibrium before the statistical stages"
    if comparison.on_the_outlook:
        subject = "The outlook's prices, and the equilibrium's changes, hours and energy"
    output.print(f"{subject}, on {comparison.draws} paired draws")
    shown = ((label, row) for row in results.iter_rows(named=True) if (label := _label(row)))
    header = ["", "base case", "what-if", "change", "90% band"]
    print_table(header, ([label, *_figures(row)] for label, row in shown))
    output.print(f"Stored as {name!r} in the view what_if_results, with all hours and both zones.")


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
            return f"  {LABELS[technology]}, GWh in the auction"
        case "PT", "price", "base":
            return "Portugal, base price, EUR/MWh"
    return None
