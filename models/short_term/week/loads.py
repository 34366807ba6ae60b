"""Iberia's residual load: as it was, as it is expected, and as it may turn out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.errors import MissingDataError
from models.scenarios.series import first_known, held
from models.short_term.daily_grid import HOURS, day_grid, fill_holes
from models.short_term.task import Task
from models.short_term.weather.expectation import expectations
from solvers.arrays import Floats

_REQUIRED = ("demand_es_mw", "wind_es_mw")
_SCENARIOS = 120


@dataclass(frozen=True)
class Loads:
    """In GW, less nuclear output. Leads start with the day after each origin's.

    Attributes:
        seen: By origin and hour, its own day's.
        came: By origin, lead and hour, with nuclear plants as they ran at the origin.
        scenarios: By scenario, lead and hour, from the last origin. They are climate's errors at
            the latest origins, shrunk to the size that the weather forecast leaves.
        expected_mw: By column, lead and hour, the series of which they are made.
    """

    seen: Floats
    came: Floats
    scenarios: Floats
    expected_mw: Mapping[str, Floats]
    has_weather: bool

    @classmethod
    def of(cls, task: Task, days: int) -> Self:
        series, leads = expectations(task, days), task.day_count + 1
        if lacking := [name for name in _REQUIRED if name not in series]:
            raise MissingDataError(
                f"The model needs {' and '.join(lacking)} of the last four weeks. Pull or import "
                "them."
            )
        nuclear = day_grid(task.history, "nuclear_es_mw", task.first_day, days)
        running = held(nuclear.ravel(), 0.0).reshape(nuclear.shape)
        came = np.zeros((days, leads, HOURS)) - running[:, None, -1:]
        came[:, 0] = -running
        ended = slice(max(days - leads - _SCENARIOS, 0), days - leads)
        scenarios, expected_mw = np.zeros(came[ended].shape) + came[-1], {}
        for name, each in series.items():
            sign, expected = 1 if name.startswith("demand") else -1, each.expected
            filled = fill_holes(first_known(each.came, expected).reshape(days, -1))
            came += sign * filled.reshape(came.shape)
            misses = np.nan_to_num(each.came - each.climate)[ended]
            misses = each.error_share * (misses - misses.mean(axis=0))
            scenarios += sign * (expected[-1] + misses).clip(min=0)
            expected_mw[name] = expected[-1, 1:]
        in_gw = (mw / 1000 for mw in (came[:, 0], came[:, 1:], scenarios[:, 1:]))
        seen, came, scenarios = in_gw
        return cls(seen, came, scenarios, expected_mw, any(s.has_weather for s in series.values()))
