"""Forecasts a month from its origin, or several from any day."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from assets.on_demand.as_of import outdated_months
from assets.stage import Workspace
from dagster_project.errors import CommandError
from dagster_project.making.forecasts import prepared_workspace
from dagster_project.making.on_demand import forecast_as_of
from dagster_project.months import by_months, one_month, require_origin_passed
from dagster_project.running.early_workers import early_workers
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home, warn
from mibelcast.operations.answer import Answer
from mibelcast.operations.export import hours_of, require_spain, versions_of
from mibelcast.operations.files import labelled
from mibelcast.operations.record import record_of
from mibelcast.operations.upkeep import (
    kept_stale,
    stale_warning,
    stamp_of,
    update_forecasts,
    warn_of,
)
from models.calendar import Month, parse_day
from models.hybrid.lead import LONGEST_LEAD_MONTHS
from warehouse.home import Home
from warehouse.results.partitions import partition_file
from warehouse.results.record import has_begun
from warehouse.tables.on_demand import AS_OF_FORECASTS
from warehouse.tables.risk import PUBLISHED_TABLES


@dataclass(frozen=True)
class Forecasts:
    """The months that have a forecast, those of them that were made now, and any `--as-of`."""

    months: Sequence[Month]
    made: Sequence[Month]
    day: date | None = None


def forecast(
    *,
    month: str | None,
    zone: str = "ES",
    as_of: str | None = None,
    count: int | None = None,
    remake: bool = True,
    root: Path | None = None,
) -> Answer[pl.DataFrame, Forecasts]:
    if as_of is None and count is None:
        require_origin_passed(target := one_month(month))
        return _scheduled(open_home(root), target, zone, remake=remake)
    require_spain(zone)
    if as_of is None:
        raise CommandError("--months counts from a day. Give that day with --as-of YYYY-MM-DD.")
    if month is not None:
        raise CommandError("Give --month or --as-of, not both. --as-of goes with --months N.")
    count = 1 if count is None else count
    if not 1 <= count <= LONGEST_LEAD_MONTHS:
        raise CommandError(f"--months must be from 1 to {LONGEST_LEAD_MONTHS}, not {count}.")
    day = parse_day(as_of)
    months = [Month(day.year, day.month) + lead for lead in range(1, count + 1)]
    return _from_day(open_home(root), day, months, remake=remake)


def _scheduled(
    home: Home, month: Month, zone: str, *, remake: bool
) -> Answer[pl.DataFrame, Forecasts]:
    table = PUBLISHED_TABLES[zone]
    with _workers_unless_stored(home, partition_file(home, table, str(month))):
        made = update_forecasts(home, [month], remake=remake)
    if not remake:
        kept_stale(Workspace(home, load_settings(home)), [month])
    warn_of(stamp_of(home, table, month))
    versions = versions_of(home, table, [month])
    record = record_of(versions, by_months, "export --issued")
    rows = labelled(home, hours_of(versions.values()))
    return Answer(home, rows, Forecasts([month], made), record)


def _from_day(
    home: Home, day: date, months: list[Month], *, remake: bool
) -> Answer[pl.DataFrame, Forecasts]:
    last_file = partition_file(home, AS_OF_FORECASTS, str(months[-1]), str(day))
    with _workers_unless_stored(home, last_file):
        kept = [] if remake else _kept_from_day(home, day, months)
        wanted = [month for month in months if month not in kept]
        outcome = forecast_as_of(home, load_settings(home), day, wanted)
    if not (stored := [month for month in months if month not in outcome.failures]):
        outcome.require_success()
    stamps = {month: stamp_of(home, AS_OF_FORECASTS, month, str(day)) for month in stored}
    for line in by_months((m, text) for m, stamp in stamps.items() for text in stamp.warnings):
        warn(line)
    versions = versions_of(home, AS_OF_FORECASTS, stored, day)
    return Answer(
        home,
        labelled(home, hours_of(versions.values())),
        Forecasts(stored, outcome.made, day),
        record_of(versions, by_months, "export --issued"),
        faults=outcome.faults,
    )


def _kept_from_day(home: Home, day: date, months: list[Month]) -> list[Month]:
    """The stale ones whose delivery has begun, after a warning."""
    past = [m for m in versions_of(home, AS_OF_FORECASTS, months, day) if has_begun(str(m))]
    if kept := outdated_months(prepared_workspace(home, load_settings(home)), day, past):
        warn(stale_warning(kept, f"forecast --as-of {day} --months N"))
    return kept


def _workers_unless_stored(home: Home, file: Path) -> AbstractContextManager[None]:
    """They must fork before any file is read, and they load Dagster, which reading does without."""
    return nullcontext() if file.exists() else early_workers(home)
