"""Forecasts the day, week, month or year that starts on each day of a range."""

from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from assets.short_term.days import FIRST_DAY, by_days, tomorrow
from assets.short_term.issuing import require_model
from assets.short_term.workspace import SHORT_TERM, DailyWorkspace
from dagster_project.errors import CommandError
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home, warn
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, require_table_file, write
from mibelcast.operations.record import record_of
from models.calendar import parse_day
from models.short_term.task import origin_of
from warehouse.home import Home
from warehouse.results.record import Version, issued_version, stored_version
from warehouse.results.short_term import Key
from warehouse.tables.short_term import FORECASTS, exported


def short_term(
    *,
    first: str | None,
    last: str | None,
    horizon: str,
    model: str,
    quarter_hours: bool,
    issued: bool,
    out: Path | None,
    root: Path | None = None,
) -> Answer[pl.DataFrame, pl.DataFrame]:
    """The details are the last forecast, as it is stored."""
    require_table_file(out)
    if quarter_hours and horizon != "day":
        raise CommandError("Only the day is offered by quarter-hour. Leave out --quarter-hours.")
    model = model.lower()
    keys = [Key(horizon, model, day) for day in _days(first, last)]
    require_model(horizon, model)
    home = open_home(root)
    versions, faults = (_issued(home, keys), list[str]()) if issued else _made(home, keys)

    warnings = by_days((day, text) for day, v in versions.items() for text in v.stamp().warnings)
    for warning in warnings:
        warn(warning)
    forecasts = [v.rows().with_columns(origin=origin_of(day)) for day, v in versions.items()]
    stored, record = pl.concat(forecasts), record_of(versions, by_days)
    rows = exported(stored, quarter_hours=quarter_hours)
    about = {
        "model": model,
        "horizon": horizon,
        "unit": "EUR/MWh",
        "zone": "ES",
        "time": "UTC, start of the period",
        "warnings": "\n".join(warnings) or "none",
        "record": "\n".join(record),
    }
    makers = ", ".join(stored["made_by"].unique(maintain_order=True))
    what = f"{len(versions):,} {horizon}-ahead forecast{'s' * (len(versions) > 1)} by {makers}"
    written = write(home, rows, out, about, what)
    return Answer(home, labelled(home, rows), forecasts[-1], record, written, faults)


def _made(home: Home, keys: Sequence[Key]) -> tuple[dict[date, Version], list[str]]:
    """The forecasts that are up to date in the end, and why any others failed."""
    from dagster_project.making.short_term import make_forecasts, require_prices

    settings = load_settings(home)
    require_prices(home, [key.first_day for key in keys])
    faults = make_forecasts(home, settings, keys)
    unmade = (
        DailyWorkspace(home, settings.short_term, settings.market).outdated(SHORT_TERM, keys)
        if faults
        else []
    )
    versions = {
        key.first_day: version
        for key in keys
        if key not in unmade and (version := stored_version(home, FORECASTS, *key.place))
    }
    if not versions:
        raise CommandError("\n".join(faults))
    return versions, faults


def _issued(home: Home, keys: Sequence[Key]) -> dict[date, Version]:
    found = {key.first_day: issued_version(home, FORECASTS, *key.place) for key in keys}
    remark = f"no {keys[0].model} forecast of the {keys[0].horizon} was issued before its delivery."
    gaps = by_days((day, remark) for day, version in found.items() if version is None)
    if not any(found.values()):
        raise CommandError(" ".join([*gaps, "Leave out --issued for a backtest."]))
    for line in gaps:
        warn(line)
    return {day: version for day, version in found.items() if version}


def _days(first: str | None, last: str | None) -> list[date]:
    if first is None and last is not None:
        raise CommandError("--to needs --from.")
    start = tomorrow() if first is None else parse_day(first)
    end = start if last is None else parse_day(last)
    if start > end:
        raise CommandError(f"--from {start} is after --to {end}. Swap them.")
    if start < FIRST_DAY or end > tomorrow():
        raise CommandError(f"First delivery days run from {FIRST_DAY} to tomorrow, {tomorrow()}.")
    return [start + timedelta(days=day) for day in range((end - start).days + 1)]
