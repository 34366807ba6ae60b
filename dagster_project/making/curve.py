"""Launches the forward curve's asset, and lays a profile on its hours."""

from datetime import date, timedelta

import polars as pl

from assets.on_demand.curve import CURVE, FORWARD_CURVE, CurveRequest
from dagster_project.errors import CommandError
from dagster_project.making.forecasts import prepared_workspace
from dagster_project.making.on_demand import answer
from dagster_project.settings import load_settings
from models.calendar import hours_between
from models.curve.evidence import end_of
from warehouse.home import Home
from warehouse.results.partitions import Stamp
from warehouse.sources.profiles.profile import Profile, Volumes


def stored_curve(home: Home, day: date, model: str) -> tuple[pl.DataFrame, pl.DataFrame, Stamp]:
    """Builds the curve unless it is up to date, and gives its hours and contracts."""
    settings, request = load_settings(home), CurveRequest(as_of=str(day), model=model)
    partition = answer(FORWARD_CURVE, request, prepared_workspace(home, settings), settings)
    if (stamp := partition.stored()) is None:
        raise CommandError(f"The curve of {day} has gone missing. Run the command again.")
    hours, contracts = map(partition.rows, CURVE.tables)
    return hours, contracts, stamp


def volumes_on_curve(
    profile: Profile, day: date, last_day: date, *, gaps_as_zero: bool
) -> tuple[pl.Series, Volumes]:
    """The hours that the profile shares with the curve, and its volumes in them."""
    hours, (start, end) = hours_between(end_of(day), end_of(last_day)), profile.span
    shared = hours.filter(hours.is_between(start - timedelta(hours=1), end, "none"))
    # If they share none, the profile's own error names both periods.
    return shared, profile.by_hour(shared if len(shared) else hours, gaps_as_zero=gaps_as_zero)
