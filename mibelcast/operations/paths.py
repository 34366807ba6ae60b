"""Draws equally likely paths of hourly prices, from a month's forecast or from an outlook."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from assets.month_ahead.as_stored import StoredWorkspace
from assets.month_ahead.portugal import PUBLISHED
from assets.month_ahead.quarters import quarter_shape
from assets.month_ahead.risk import load_paths
from assets.outlook.kept_paths import load_outlook_paths
from assets.stage.fan_out import available_cores
from assets.stage.one_thread import one_thread
from dagster_project.errors import CommandError
from dagster_project.making.outlook import COUNTER
from dagster_project.months import one_month, spans
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, period_name, provenance, require_table_file, write
from mibelcast.operations.outlook import outlook_day, workspace_with_outlook
from mibelcast.operations.upkeep import stale_warning, stamp_of, warn_of, workspace_with
from mibelcast.options import FEWEST_PATHS, MOST_PATHS
from models.calendar import Month
from models.outlook.periods import Span
from models.quarter_hours import quarter_hour_starts
from solvers.arrays import Floats
from warehouse.home import Home
from warehouse.results.outlooks import place_of
from warehouse.results.partitions import Stamp
from warehouse.tables.outlook import OUTLOOK_HOURS


@dataclass(frozen=True)
class Delivery:
    """The months that are asked about, and the outlook that they are seen from, if any."""

    months: Sequence[Month]
    span: Span | None = None

    @classmethod
    def asked(cls, month: str | None, *, outlook: bool, as_of: str | None) -> "Delivery":
        """By default the month after the outlook's own, or else next month."""
        if not outlook and as_of is None:
            return cls([one_month(month)])
        day = outlook_day(as_of)
        target = Month(day.year, day.month) + 1 if month is None else one_month(month)
        return cls([target], Span.reaching(day, target))

    @property
    def hours(self) -> pl.Series:
        return pl.concat(self.span.hours(m) if self.span else m.hours() for m in self.months)


@dataclass(frozen=True)
class Drawn:
    """Prices by path and period, with what they rest on."""

    prices: Floats
    seed: int
    stamp: Stamp
    warnings: Sequence[str]


def paths(
    *,
    month: str | None,
    zone: str,
    count: int | None,
    seed: int | None,
    quarter_hours: bool = False,
    outlook: bool = False,
    as_of: str | None = None,
    out: Path | None,
    root: Path | None = None,
) -> Answer[pl.DataFrame, None]:
    require_table_file(out)
    check_sampling(count, seed)
    delivery = Delivery.asked(month, outlook=outlook, as_of=as_of)
    if delivery.span and month is None:
        delivery = Delivery((span := Span(delivery.span.day)).delivery_months, span)
    home, period = open_home(root), period_name(quarter_hours=quarter_hours)
    drawn = draw_paths(home, delivery, zone, count, seed, quarter_hours=quarter_hours)
    times = quarter_hour_starts(delivery.hours) if quarter_hours else delivery.hours
    names = [f"path_{number:04d}" for number in range(1, len(drawn.prices) + 1)]
    rows = pl.DataFrame(drawn.prices.round(2) + 0.0, names, orient="col").insert_column(0, times)
    about = {
        "unit": "EUR/MWh",
        "zone": zone,
        "time": f"UTC, start of the {period}",
        "seed": str(drawn.seed),
        spans(delivery.months): provenance(drawn.stamp),
    }
    written = write(home, rows, out, about, f"{len(names):,} paths of {rows.height:,} {period}s")
    return Answer(home, labelled(home, rows), None, written=written)


def check_sampling(count: int | None, seed: int | None) -> None:
    if count is not None and not FEWEST_PATHS <= count <= MOST_PATHS:
        raise CommandError(f"--paths must be from {FEWEST_PATHS} to {MOST_PATHS:,}, not {count}.")
    if seed is not None and seed < 0:
        raise CommandError(f"--seed must be 0 or more, not {seed}.")


def draw_paths(
    home: Home,
    delivery: Delivery,
    zone: str,
    count: int | None,
    seed: int | None,
    *,
    quarter_hours: bool,
) -> Drawn:
    """Their forecast is made if need be."""
    if delivery.span:
        workspace = workspace_with_outlook(home, delivery.span)
        cores = load_settings(home).run.workers or available_cores()
        whole = load_outlook_paths(workspace, delivery.span, count, seed, cores, COUNTER)
        stamp, stale = stamp_of(home, OUTLOOK_HOURS, *place_of(delivery.span.day)), []
        seed, cap = workspace.sampling.seed if seed is None else seed, whole.limits[:, 1].max()
        with one_thread():  # As in the assets, for the same digits.
            prices = np.hstack([whole.prices(month, zone) for month in delivery.months])
    else:
        scheduled = workspace_with(home, month := delivery.months[0])
        stamp = scheduled.stamp(PUBLISHED[zone], month)
        stale = [stale_warning([month])] * isinstance(scheduled, StoredWorkspace)
        with one_thread():
            drawn = load_paths(scheduled, month, count, seed)
            prices, seed, cap = drawn.prices(zone), drawn.seed, drawn.limits[1]
    warn_of(stamp)
    if quarter_hours:
        prices = quarter_shape(home, stamp.origin, zone).prices(delivery.hours, prices, cap)
    return Drawn(prices, seed, stamp, [*stale, *stamp.warnings])
