"""A panel whose demand, wind and solar come from the weather forecast, not from the TSO."""

from dataclasses import replace

import numpy as np

from models.errors import MissingDataError
from models.scenarios.series import first_known
from models.short_term.daily_grid import fill_holes
from models.short_term.day_ahead.panel import Panel, panel_of
from models.short_term.task import Task
from models.short_term.weather.climate import SUBJECTS
from models.short_term.weather.expectation import Expectation
from solvers.arrays import Floats


def weather_panel(task: Task) -> Panel:
    """Where a day had no weather forecast, its outturn stands in."""
    panel = panel_of(task, with_tso=False)
    series = [Expectation.of(task, subject, "es", len(panel.price)) for subject in SUBJECTS]
    if not any(each.has_weather for each in series):
        raise MissingDataError(task.weather.why_unused)
    wind, solar, demand = map(_as_known, series)
    residual = demand - wind - solar
    # Each day is the eve of the next row's.
    seen = np.vstack([residual[1:, 0], residual[-1:, 1]])
    return replace(panel, demand=demand[:, 1], renewables=(wind + solar)[:, 1], residual_seen=seen)


def _as_known(series: Expectation) -> Floats:
    """In GW, by origin, its own day or the next, and hour."""
    outturn = np.where(np.isnan(series.implied) & series.has_weather, series.came, np.nan)
    grid = first_known(outturn, series.expected)
    return np.nan_to_num(fill_holes(grid.reshape(len(grid), -1))).reshape(grid.shape) / 1000
