"""Reads month-ahead forecasts as they are stored, or as they were issued."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

import polars as pl

from assets.evaluation.comparison import COMPARISON, stage_of_model
from assets.month_ahead.fundamental import CORRECTED_MODEL
from assets.month_ahead.hybrid import PUBLISHED_MODEL
from assets.month_ahead.portugal import PUBLISHED
from assets.month_ahead.quarters import by_quarter_hour, quarter_shape
from assets.on_demand.as_of import outdated_months
from assets.stage import Stage, Workspace
from dagster_project.errors import CommandError
from dagster_project.months import by_months, months_among, next_month, spans
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home, warn
from dashboard.labels import STALE_REASON
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, period_name, provenance, require_table_file, write
from mibelcast.operations.record import record_of
from models.calendar import Month, parse_day
from models.errors import chosen
from warehouse.home import Home
from warehouse.results.partitions import stored_months
from warehouse.results.record import Version, issued_version, stored_version
from warehouse.schema import Table
from warehouse.tables.month_ahead import CORRECTED_DISTRIBUTION, PERCENTILE_COLUMNS
from warehouse.tables.on_demand import AS_OF_FORECASTS


def export(
    *,
    month: str | None,
    first: str | None,
    last: str | None,
    model: str,
    zone: str,
    as_of: str | None,
    issued: bool,
    quarter_hours: bool = False,
    out: Path | None,
    root: Path | None = None,
) -> Answer[pl.DataFrame, None]:
    require_table_file(out)
    months, model, home = months_among(month, first, last), model.lower(), open_home(root)
    period = period_name(quarter_hours=quarter_hours)
    about = {"model": model, "unit": "EUR/MWh", "zone": zone, "time": f"UTC, start of the {period}"}
    if as_of is None:
        versions = _scheduled(home, months or [next_month()], model, zone, issued=issued)
        subject = f"the {model} forecast{_where(zone)}"
    else:
        require_spain(zone)
        about["as of"] = str(day := parse_day(as_of))
        versions = _from_day(home, day, months, model, issued=issued)
        subject = f"the forecast as of {day}"

    if quarter_hours:
        rows = pl.concat(
            by_quarter_hour(_rows_of(each, model), quarter_shape(home, each.stamp().origin, zone))
            for each in versions.values()
        )
    else:
        rows = hours_of(versions.values(), model)
    record = record_of(versions, by_months)
    about["record"] = " ".join(record)
    about |= {v.month: f"{provenance(v.stamp())}, {v.label}" for v in versions.values()}
    written = write(home, rows, out, about, f"{rows.height:,} {period}s of {subject}")
    return Answer(home, labelled(home, rows), None, record, written)


def require_spain(zone: str) -> None:
    if zone != "ES":
        raise CommandError("Forecasts from any day are of Spain alone. Leave out --zone.")


def versions_of(
    home: Home,
    table: Table,
    months: Iterable[Month],
    day: date | None = None,
    *,
    issued: bool = False,
) -> dict[Month, Version]:
    """Of the months that have one."""
    find, part = issued_version if issued else stored_version, str(day) if day else None
    return {month: version for month in months if (version := find(home, table, str(month), part))}


def hours_of(versions: Iterable[Version], model: str = PUBLISHED_MODEL) -> pl.DataFrame:
    """In the columns that users get."""
    months = (_rows_of(version, model) for version in versions)
    return pl.concat(months).select("time", pl.col("mean", *PERCENTILE_COLUMNS).round(3) + 0.0)


def _rows_of(version: Version, model: str) -> pl.DataFrame:
    if (rows := version.rows().filter(model=model)).is_empty():
        raise CommandError(
            f"There is no {model} forecast for {version.month}. If its fit failed, the view "
            "`failures` says why. Otherwise the settings leave it out, or it lacks its data."
        )
    return rows


def _scheduled(
    home: Home, months: Sequence[Month], model: str, zone: str, *, issued: bool
) -> dict[Month, Version]:
    stage = _stage_of(model, zone)
    if issued and model != PUBLISHED_MODEL:
        raise CommandError("Only the published forecast has a record. Leave out --model.")
    table = CORRECTED_DISTRIBUTION if model == CORRECTED_MODEL else stage.tables[0]
    versions = versions_of(home, table, months, issued=issued)
    missing = [month for month in months if month not in versions]
    if issued:
        if missing:
            raise _never_issued(f"of {spans(missing)}{_where(zone)}")
        return versions
    command = "evaluate --compare" if stage is COMPARISON else "backfill"
    remedy = f"{command} --from {months[0]} --to {months[-1]}"
    if missing:
        raise CommandError(
            f"There is no forecast for {missing[0]}{_where(zone)}. "
            f"Make it with `mibelcast {remedy}`."
        )
    workspace = Workspace(home, load_settings(home))
    _warn_of_stale([month for month in months if not workspace.is_current(stage, month)], remedy)
    return versions


def _stage_of(model: str, zone: str) -> Stage:
    if model == PUBLISHED_MODEL:  # It does without the rivals' libraries.
        return PUBLISHED[zone]
    stages = stage_of_model()
    chosen(model, stages)
    if zone != "ES":
        raise CommandError(f"{model} forecasts Spain alone. For {zone}, leave out --model.")
    return stages[model]


def _from_day(
    home: Home, day: date, wanted: list[Month] | None, model: str, *, issued: bool
) -> dict[Month, Version]:
    """The wanted months, or all that were forecast from that day."""
    if model != PUBLISHED_MODEL:
        raise CommandError("Forecasts from any day keep their last stage alone. Leave out --model.")
    stored = map(Month.parse, stored_months(home, AS_OF_FORECASTS))
    versions = versions_of(home, AS_OF_FORECASTS, wanted or stored, day, issued=issued)
    remedy = f"forecast --as-of {day} --months N"
    if (missing := set(wanted or ()) - versions.keys()) or not versions:
        subject = f"{f'of {spans(missing)} ' if missing else ''}as of {day}"
        if issued:
            raise _never_issued(subject)
        raise CommandError(f"There is no forecast {subject}. Make it with `mibelcast {remedy}`.")
    if not issued:
        workspace = Workspace(home, load_settings(home))
        _warn_of_stale(outdated_months(workspace, day, list(versions)), remedy)
    return versions


def _never_issued(subject: str) -> CommandError:
    return CommandError(
        f"No forecast {subject} was issued, that is, made before its delivery began. "
        "Leave out --issued for what is stored."
    )


def _where(zone: str) -> str:
    return "" if zone == "ES" else f" in {zone}"


def _warn_of_stale(months: Sequence[Month], remedy: str) -> None:
    if months:
        warn(
            f"Stale, and exported as stored: {spans(months)}. {STALE_REASON} "
            f"`mibelcast {remedy}` makes them again."
        )
