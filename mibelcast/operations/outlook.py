"""Makes or reads a day's outlook."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

import polars as pl

from assets.month_ahead.quarters import by_quarter_hour, quarter_shape
from assets.outlook.workspace import OutlookWorkspace
from assets.short_term.days import FIRST_DAY, by_days
from dagster_project.errors import CommandError
from dagster_project.making.outlook import ensure_outlook
from dagster_project.settings import load_settings
from dagster_project.terminal import messages, open_home, warn
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, period_name, provenance, require_table_file, write
from mibelcast.operations.record import record_of
from mibelcast.operations.upkeep import warn_of
from models.calendar import local, parse_day
from models.outlook.periods import Span, latest_day
from models.quarter_hours import quarter_hour_starts
from warehouse.home import Home
from warehouse.results.outlooks import place_of
from warehouse.results.record import Version, issued_version, stored_version
from warehouse.schema import Table
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS
from warehouse.tables.outlook import MONTHS, OUTLOOK_HOURS, OUTLOOK_PRODUCTS


@dataclass(frozen=True)
class Outlook:
    """A zone's `products` in the span. The other tables are theirs only if they are `stored`."""

    span: Span
    zone: str
    products: pl.DataFrame
    stored: bool


def outlook(
    *,
    as_of: str | None,
    months: int,
    zone: str,
    quarter_hours: bool,
    issued: bool,
    out: Path | None,
    root: Path | None = None,
) -> Answer[pl.DataFrame, Outlook]:
    require_table_file(out)
    span, home = Span(outlook_day(as_of), months), open_home(root)
    if not issued:
        ensure_outlook(home, load_settings(home), span)
    hours, products = (
        _version(home, t, span.day, issued=issued) for t in (OUTLOOK_HOURS, OUTLOOK_PRODUCTS)
    )
    warn_of(stamp := products.stamp())
    if stamp.notes[MONTHS] < months:
        span = Span(span.day, stamp.notes[MONTHS])
        warn(f"The outlook that was issued ends with {span.last_month}.")

    stored = hours.rows().filter(pl.col("time") < span.last_month.end, zone=zone)
    rows = _quarters(home, span, zone, stored) if quarter_hours else stored
    rows = rows.select("time", pl.col("mean", *PERCENTILE_COLUMNS).round(3) + 0.0)
    period, record = (
        period_name(quarter_hours=quarter_hours),
        record_of({span.day: products}, by_days),
    )
    about = {
        "unit": "EUR/MWh",
        "zone": zone,
        "time": f"UTC, start of the {period}",
        "as of": f"{span.day}, {provenance(stamp)}",
        "warnings": "\n".join(stamp.warnings) or "none",
        "record": " ".join(record),
    }
    written = write(home, rows, out, about, f"{rows.height:,} {period}s of the outlook")
    inside = products.rows().filter(pl.col("delivery_end") <= span.last_day, zone=zone)
    latest = stored_version(home, OUTLOOK_PRODUCTS, *place_of(span.day))
    details = Outlook(span, zone, inside, bool(latest and latest.made_at == products.made_at))
    return Answer(home, labelled(home, rows), details, record, written)


def outlook_day(as_of: str | None) -> date:
    day = latest_day(datetime.now(UTC)) if as_of is None else parse_day(as_of)
    if day < FIRST_DAY:
        raise CommandError(f"Outlooks start on {FIRST_DAY}, so there is none of {day}.")
    return day


def workspace_with_outlook(home: Home, span: Span) -> OutlookWorkspace:
    """For a question about the outlook."""
    workspace, made = ensure_outlook(home, load_settings(home), span)
    if made:
        messages.print(f"The outlook of {span.day} was missing, short or stale, and has been made.")
    return workspace


def _version(home: Home, table: Table, day: date, *, issued: bool) -> Version:
    if version := (issued_version if issued else stored_version)(home, table, *place_of(day)):
        return version
    if issued:
        raise CommandError(
            f"No outlook of {day} was issued, that is, made on that day. Leave out --issued for "
            "a backtest."
        )
    raise CommandError(f"The outlook of {day} has gone missing. Run the command again.")


def _quarters(home: Home, span: Span, zone: str, hours: pl.DataFrame) -> pl.DataFrame:
    """Tomorrow as `short-term` gives it, and then month by month as `export` does."""
    shape, prices = quarter_shape(home, span.start, zone), pl.col("mean", *PERCENTILE_COLUMNS)
    days = local(hours["time"]).dt.date()
    tomorrow, later = hours.filter(days == span.first_day), hours.filter(days > span.first_day)
    offsets = pl.Series(shape.offsets(tomorrow["time"], tomorrow["p50"].to_numpy()).ravel())
    first = tomorrow.select(prices.repeat_by(4).explode() + offsets)
    months = later.with_columns(month=local(later["time"]).dt.month().rle_id()).partition_by(
        "month"
    )
    return pl.concat(
        [
            first.insert_column(0, quarter_hour_starts(tomorrow["time"])),
            *(by_quarter_hour(rows, shape) for rows in months),
        ]
    )
