"""Launches the forward curve's asset, and lays a profile on its hours."""

from datetime import date, timedelta

import polars as pl

from assets.on_demand.curve import CURVE, curve_partition
from dagster_project.errors import CommandError
from dagster_project.running.runner import Runner, failure_reasons, prepare_home
from dagster_project.settings import load_settings
from models.calendar import hours_between
from models.curve.evidence import end_of
from warehouse.home import Home
from warehouse.results.partitions import Stamp, read_partition, read_stamp
from warehouse.sources.profiles.profile import Profile, Volumes


def stored_curve(home: Home, day: date, model: str) -> tuple[pl.DataFrame, pl.DataFrame, Stamp]:
    """Builds the curve afresh, and gives its hours and contracts."""
    prepare_home(home)
    config = {"as_of": str(day), "model": model}
    result = Runner(home, load_settings(home)).attempt([CURVE.name], config=config)
    partition = curve_partition(day, model)
    if not result.success or (stamp := read_stamp(home, CURVE.tables[0], *partition)) is None:
        raise CommandError("\n".join(failure_reasons(result)))
    hours, contracts = (read_partition(home, table, *partition) for table in CURVE.tables)
    return hours, contracts, stamp


def volumes_on_curve(
    profile: Profile, day: date, last_day: date, *, gaps_as_zero: bool
) -> tuple[pl.Series, Volumes]:
    """The hours that the profile shares with the curve, and its volumes in them."""
    hours, (start, end) = hours_between(end_of(day), end_of(last_day)), profile.span
    shared = hours.filter(hours.is_between(start - timedelta(hours=1), end, "none"))
    # If they share none, the profile's own error names both periods.
    return shared, profile.by_hour(shared if len(shared) else hours, gaps_as_zero=gaps_as_zero)
