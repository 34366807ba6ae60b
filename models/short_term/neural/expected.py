"""Expected Spanish demand, wind and solar, for past days and for days still to come.

An hour takes the TSO's forecast, or else the outturn, or else a projection of the hours before it.
"""

from datetime import date
from typing import Literal

import numpy as np

from models.calendar import DayType
from models.errors import MissingDataError
from models.history import History
from models.scenarios.series import first_known
from models.short_term.daily_grid import HOURS, calendar_of, fill_holes, grids
from solvers.arrays import Floats, Integers

Quantity = Literal["demand", "wind", "solar"]
QUANTITIES: tuple[Quantity, ...] = ("demand", "wind", "solar")

_MEMORY_DAYS = 60
_STALE_AFTER_DAYS = 14
_LIKE_DAYS = 2
_SOLAR_DAYS = 7
_WIND_MEMORY_HOURS = 30.0


def expected(history: History, quantity: Quantity, end: date, days: int) -> Floats:
    """The `days` days before `end` in MW, by day and hour. Days before the record are NaN."""
    columns = [f"{quantity}_forecast_es_mw", f"{quantity}_es_mw"]
    recorded = first_known(*grids(history.hourly, columns, end, days + _MEMORY_DAYS))
    known = np.flatnonzero(np.isfinite(recorded))
    whole_days = np.flatnonzero(np.isfinite(recorded).all(axis=1))
    if len(whole_days) < _SOLAR_DAYS or len(recorded) - whole_days[-1] > _STALE_AFTER_DAYS:
        raise MissingDataError(
            f"The model needs a week of recent {' or '.join(columns)}. Pull or import it."
        )
    values = fill_holes(recorded)
    values[: whole_days[0]] = np.nan
    ahead = known[-1] + 1
    if ahead < values.size:
        recent = whole_days[-_MEMORY_DAYS:]
        match quantity:
            case "demand":
                projection = _like_days(values, recent, end)
            case "wind":
                projection = _fading(values, recent, int(known[-1]))
            case "solar":
                projection = np.tile(values[recent[-_SOLAR_DAYS:]].mean(axis=0), len(values))
        values.flat[ahead:] = projection.flat[ahead:]
    return values[-days:]


def _like_days(values: Floats, recent: Integers, end: date) -> Floats:
    """Each day as the latest ones of its type. Mondays wake from the weekend and stand apart."""
    weekday, day_type = calendar_of(end, len(values))
    kinds = np.where((weekday == 0) & (day_type == DayType.WORKING), -1, day_type)
    projection = np.empty_like(values)
    for kind in np.unique(kinds):
        like = recent[kinds[recent] == kind]
        projection[kinds == kind] = values[(like if len(like) else recent)[-_LIKE_DAYS:]].mean(0)
    return projection


def _fading(values: Floats, recent: Integers, last: int) -> Floats:
    """The usual day, and the last known hour's departure from it, which fades."""
    usual = np.tile(values[recent].mean(axis=0), len(values))
    weight = np.exp(-(np.arange(values.size) - last).clip(0) / _WIND_MEMORY_HOURS)
    return np.asarray(np.maximum(usual + weight * (values.flat[last] - usual[last % HOURS]), 0))
