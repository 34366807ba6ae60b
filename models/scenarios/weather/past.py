"""The hours before an origin, as arrays that the weather-driven models share."""

from dataclasses import dataclass
from datetime import UTC, timedelta
from functools import lru_cache

import numpy as np
import polars as pl

from models.calendar import ZONES, Zone, local
from models.history import History
from models.scenarios.seasons import DAYS_A_YEAR, epoch_hours
from solvers.arrays import Floats, Integers

_YEARS_USED = 8


@dataclass(frozen=True)
class Past:
    """One subject in both zones, over consecutive hours.

    Attributes:
        times: The starts of the hours.
        hours: The same as `epoch_hours`.
        months: Each hour's `Month.ordinal`.
        values_mw: By zone, the series: never negative, and NaN where unknown.
    """

    times: pl.Series
    hours: Floats
    months: Integers
    values_mw: dict[Zone, Floats]


@lru_cache(maxsize=3)
def past_of(history: History, subject: str) -> Past:
    """The last years of `<subject>_es_mw` and `<subject>_pt_mw`."""
    columns = {zone: f"{subject}_{zone}_mw" for zone in ZONES}
    end = history.origin.astimezone(UTC)
    start = end - timedelta(days=round(_YEARS_USED * DAYS_A_YEAR))
    rows = history.hourly[history.hours_before(start) : history.hours_before(end)]
    clock = local(rows["time"])
    months = 12 * clock.dt.year().cast(pl.Int64) + clock.dt.month() - 1
    values = {zone: np.maximum(rows[name].to_numpy(), 0) for zone, name in columns.items()}
    return Past(rows["time"], epoch_hours(rows["time"]), months.to_numpy(), values)
