"""Moves the first two weeks of Monte Carlo draws to what the weather forecast implies."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np
import polars as pl

from models.history import History
from models.short_term.daily_grid import cells_of
from models.short_term.known_weather import LEAD_DAYS, Weather
from models.short_term.task import FORTNIGHT, Task
from models.short_term.weather.expectation import Expectation, expectations
from solvers.arrays import Floats

_DAYS = 365


@dataclass(frozen=True)
class Steering:
    """`by_column` has the series of which the weather says something."""

    today: date
    by_column: Mapping[str, Expectation]

    @classmethod
    def of(cls, history: History, weather: Weather, today: date) -> Self:
        task = Task(history, FORTNIGHT, today + timedelta(days=1), weather=weather)
        found = expectations(task, _DAYS) if weather.columns else {}
        return cls(today, {name: each for name, each in found.items() if each.has_weather})

    def applied(self, columns: Mapping[str, Floats], hours: pl.Series) -> dict[str, Floats]:
        """The draws' mean moves as far as the forecast is trusted, and they close in on it."""
        days, clock = cells_of(hours, self.today)
        near = np.flatnonzero((days >= 0) & (days < LEAD_DAYS))
        cells, steered = (days[near], clock[near]), dict(columns)
        for name, each in self.by_column.items() if near.size else ():
            draws = steered[name] = columns[name].copy()
            mean = draws[:, near].mean(axis=0)
            move = each.trust[days[near]] * np.nan_to_num(each.implied[-1][cells] - mean)
            spread = each.error_share[cells] * (draws[:, near] - mean)
            draws[:, near] = (mean + move + spread).clip(min=0)
        return steered
