"""A regression for each hour of the day on lagged mirror-log prices, demand and the weekday."""

import numpy as np

from models.errors import MissingDataError
from models.short_term.daily_grid import calendar_of
from models.short_term.neural.expected import expected
from models.short_term.task import Task
from solvers.arrays import Floats, Integers

_TRAINING_DAYS, _FEWEST_DAYS = 364, 42
_LONGEST_LAG = 7
_DUMMY_WEEKDAYS = (5, 6, 0)
_SLOPE_AT_ZERO = 1 / 3
_LEAST_DEVIATION_EUR_MWH = 1.0


def mirror_log(values: Floats) -> Floats:
    """A logarithm on both sides of zero: sgn(n) (log(|n| + 1/c) + log c)."""
    return np.asarray(np.sign(values) * np.log1p(_SLOPE_AT_ZERO * np.abs(values)))


def from_mirror_log(values: Floats) -> Floats:
    return np.asarray(np.sign(values) * np.expm1(np.abs(values)) / _SLOPE_AT_ZERO)


def arx(task: Task) -> Floats:
    """Each day of a week is forecast from the forecasts of those before it."""
    ahead, end = task.day_count, task.end
    prices = task.recent_prices(_TRAINING_DAYS, _FEWEST_DAYS)
    known = len(prices)
    centre, deviation = prices.mean(), max(prices.std(), _LEAST_DEVIATION_EUR_MWH)
    series = np.pad(mirror_log((prices - centre) / deviation), ((0, ahead), (0, 0)))
    demand = expected(task.history, "demand", end, known + ahead)
    demand = demand / np.nanmean(demand) - 1
    weekday, _ = calendar_of(end, known + ahead)

    def regressors(days: Integers) -> Floats:
        """By hour, day and regressor."""
        by_day = [series[days - 1].min(axis=1), *(weekday[days] == w for w in _DUMMY_WEEKDAYS)]
        by_hour = [series[days - 1], series[days - 2], series[days - _LONGEST_LAG], demand[days]]
        columns = np.broadcast_arrays(*(hourly.T for hourly in by_hour), *by_day, 1.0)
        return np.stack(columns, axis=-1)

    days = np.arange(_LONGEST_LAG, known)
    days = days[np.isfinite(demand[days, 0])]
    if len(days) < _FEWEST_DAYS - _LONGEST_LAG:
        raise MissingDataError(
            f"The model needs {_FEWEST_DAYS} days of Spanish demand before {task.first_day}. "
            "Pull or import earlier demand."
        )
    coefficients = np.linalg.pinv(regressors(days)) @ series[days].T[..., None]
    for day in range(known, known + ahead):
        series[day] = (regressors(np.array([day])) @ coefficients).ravel()
    forecast = centre + deviation * from_mirror_log(series[known:])
    return task.by_hour(forecast)
