"""Hourly demand in the coming days, since the TSO's forecast covers only the first."""

from datetime import timedelta

import numpy as np

from models.errors import MissingDataError
from models.scenarios.regression import ridge
from models.short_term.daily_grid import day_grid
from models.short_term.lags import trailing_mean
from models.short_term.statistical.inputs import calendar_columns
from models.short_term.task import Task
from solvers.arrays import Floats

DEMAND = "demand_es_mw"
_FEWEST_DAYS = 56
_LEVEL_DAYS = 7
_OLDEST_LEVEL_DAYS = 21


def demand_through(task: Task, days: int, steps: int) -> Floats:
    """By (day, hour), the `days` before delivery and `steps` more, estimated where unknown.

    The estimate is the calendar's effect on each hour, on top of the last week's level.
    """
    end = task.first_day + timedelta(days=steps)
    demand = day_grid(task.history, DEMAND, end, days + steps)
    whole = np.flatnonzero(np.isfinite(demand).all(axis=1))
    if len(whole) < _FEWEST_DAYS or whole[-1] < days - _OLDEST_LEVEL_DAYS:
        raise MissingDataError(
            f"The model needs {_FEWEST_DAYS} days of {DEMAND}, up to the last three weeks before "
            f"{task.first_day}. Pull or import them."
        )
    calendar = calendar_columns(end, days + steps)
    changes = np.diff(demand, axis=0)
    usual = calendar @ ridge(np.diff(calendar, axis=0), changes, np.ones(len(changes)), 0.1)
    weekly = trailing_mean((demand - usual)[whole], _LEVEL_DAYS)
    latest = (whole.searchsorted(np.arange(len(demand))) - 1).clip(0)
    return np.where(np.isfinite(demand), demand, usual + weekly[latest])
