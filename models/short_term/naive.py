"""Forecasts that repeat recent prices: the yardsticks, and the last resort."""

import numpy as np

from models.calendar import hours_between
from models.short_term.daily_grid import cells_of
from models.short_term.forecaster import Forecaster
from models.short_term.periods import means_between
from models.short_term.task import DAY, MONTH, WEEK, YEAR, Task
from solvers.arrays import Floats

_LIKE_THE_DAY_BEFORE = (1, 2, 3, 4)  # Tuesday to Friday


def last_week(task: Task) -> Floats:
    week = task.recent_prices(days=28, at_least=7)[-7:]
    edges = task.horizon.edges(task.first_day)
    hours = hours_between(edges[0], edges[-1])
    days, clock = cells_of(hours, task.first_day)
    return means_between(hours, week[days % 7, clock], edges)


def similar_day(task: Task) -> Floats:
    week = task.recent_prices(days=28, at_least=7)[-7:]
    lag = 1 if task.first_day.weekday() in _LIKE_THE_DAY_BEFORE else 7
    return task.by_hour(week[[-lag]])


def recent_mean(task: Task) -> Floats:
    prices = task.recent_prices(days=28, at_least=7)
    return np.full(len(task.periods), prices.mean())


SIMILAR_DAY = Forecaster(
    "similar_day",
    "The day before from Tuesday to Friday, and otherwise the same day of the week before",
    (DAY,),
    similar_day,
)
LAST_WEEK = Forecaster("last_week", "The last seven days, repeated", (DAY, WEEK, MONTH), last_week)
RECENT_MEAN = Forecaster(
    "recent_mean", "The mean price of the last four weeks", (MONTH, YEAR), recent_mean
)
FORECASTERS = (SIMILAR_DAY, LAST_WEEK, RECENT_MEAN)
