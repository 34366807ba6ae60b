"""Forecasts a range of months."""

from pathlib import Path

import polars as pl

from dagster_project.months import by_months, month_range
from dagster_project.running.early_workers import early_workers
from dagster_project.terminal import open_home, warn
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled
from mibelcast.operations.forecast import Forecasts
from mibelcast.operations.upkeep import stamp_of, update_forecasts
from warehouse.tables.month_ahead import COMBINED_DENSITY


def backfill(*, first: str, last: str, root: Path | None = None) -> Answer[pl.DataFrame, Forecasts]:
    months, home = month_range(first, last), open_home(root)
    with early_workers(home):
        made = update_forecasts(home, months, remake=True)
    remarks = ((m, text) for m in made for text in stamp_of(home, COMBINED_DENSITY, m).warnings)
    for line in by_months(remarks):
        warn(line)
    rows = pl.DataFrame({"month": str(month), "made": month in made} for month in months)
    return Answer(home, labelled(home, rows), Forecasts(months, made))
