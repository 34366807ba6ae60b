"""The series that the week, month and year models start from."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from models.calendar import Month, start_of
from models.errors import MissingDataError
from models.scenarios.fuel.required import require_gas
from models.scenarios.series import held, period_means
from models.scenarios.weather.special_days import calendar_effects
from models.short_term.fuel import gas_plant_costs
from models.short_term.task import Task
from solvers.arrays import Floats


def calendar_columns(end: date, days: int) -> Floats:
    """By (day, effect), the weekdays and holidays of the `days` days before `end`."""
    dates = pl.date_range(end - timedelta(days=days), end, closed="left", eager=True)
    return np.column_stack(list(calendar_effects(dates, "es").values()))


def current_month(task: Task) -> Month:
    """The first month whose prices are not all known."""
    return Month.containing(start_of(task.first_day))


def monthly_prices(task: Task, months: int, at_least: int) -> Floats:
    """Mean prices of up to `months` whole months before `current_month`, oldest first."""
    current = current_month(task)
    starts = (current - months).through(current)
    ages = np.array([(task.first_day - month.first_day).days for month in starts])
    daily = task.recent_prices(int(ages[0]), at_least=1).mean(axis=1)
    edges = len(daily) - ages[ages <= len(daily)]
    if len(edges) <= at_least:
        raise MissingDataError(
            f"The model needs {at_least} whole months of Spanish prices before {current}, and "
            f"there are {max(len(edges) - 1, 0)}. Pull or import earlier prices."
        )
    return period_means(daily, edges)


def recent_costs(task: Task, days: int) -> Floats:
    """For each of the last `days` days, a combined cycle's cost on the next. Gaps are held."""
    require_gas(task.history)
    end = task.first_day + timedelta(days=1)
    return held(gas_plant_costs(task.history, end, days, task.rules, spliced=True), np.nan)
