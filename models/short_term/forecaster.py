"""The two interfaces of the short-term forecasts: a model, and what gives it a distribution."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from models.calendar import local
from models.errors import FitError, MissingDataError
from models.forecast import Forecast
from models.short_term.daily_grid import grids
from models.short_term.task import Horizon, Task
from solvers.arrays import Booleans, Floats


@dataclass(frozen=True)
class Reasoned(Forecast):
    """With the wind, solar and demand that it expects in each period, and what it went without."""

    expected: Mapping[str, Floats]
    warnings: Sequence[str]


@dataclass(frozen=True)
class Forecaster:
    """A model of the Spanish price in each of a task's periods.

    Attributes:
        predict: Gives a price for each period, or a distribution if the model has one of its own.
            It raises `MissingDataError` if the history lacks an input, and `FitError` if it fails.
        needs: The TSO's forecasts that it reads for the first delivery day, as hourly columns.
        needs_weather: Whether it is pointless without a fresh weather forecast.
    """

    name: str
    description: str
    horizons: tuple[Horizon, ...]
    predict: Callable[[Task], Floats | Forecast]
    needs: tuple[str, ...] = ()
    needs_weather: bool = False

    def forecast(self, task: Task) -> Floats | Forecast:
        """`predict`, refused without what it needs, and checked."""
        given = grids(task.history.hourly, list(self.needs), task.first_day + timedelta(days=1), 1)
        if lacking := [n for n, day in zip(self.needs, given, strict=True) if np.isnan(day).any()]:
            raise MissingDataError(
                f"The model needs the TSO's {', '.join(lacking)} of {task.first_day}. Pull or "
                "import that day, or choose a model that does without."
            )
        made = self.predict(task)
        require_finite(made)
        shape = np.shape(made.mean if isinstance(made, Forecast) else made)
        if shape != (len(task.periods),):
            raise FitError(
                f"The model gave prices of shape {shape} for {len(task.periods)} periods."
            )
        return made


@dataclass(frozen=True)
class Track:
    """A model's point forecasts of a series of periods, oldest first.

    Attributes:
        actual: The price, NaN where it is not yet known.
        load_mw: The TSO's demand forecast, NaN where there is none.
    """

    time: pl.Series
    point: Floats
    actual: Floats
    load_mw: Floats

    @property
    def has_error(self) -> Booleans:
        """Whether each period has both a forecast and a price."""
        return np.isfinite(self.point) & np.isfinite(self.actual)


@dataclass(frozen=True)
class Dressing:
    """Turns point forecasts into distributions.

    Attributes:
        predict: `predict(past, upcoming)` gives those of the upcoming periods.
        fewest_days: How many days of past errors it needs.
    """

    name: str
    description: str
    predict: Callable[[Track, Track], Forecast]
    fewest_days: int

    def dress(self, past: Track, upcoming: Track) -> Forecast:
        """`predict`, refused on too short a past, and checked."""
        if not np.isfinite(upcoming.point).all():
            raise FitError("The point forecast has holes, so it cannot be given a distribution.")
        days = local(past.time.filter(past.has_error)).dt.date().n_unique()
        if days < self.fewest_days:
            raise MissingDataError(
                f"The dressing {self.name} needs the errors of {self.fewest_days} earlier days, "
                f"and there are {days}. Pull or import earlier prices."
            )
        made = self.predict(past, upcoming)
        require_finite(made)
        return made


def require_finite(made: Floats | Forecast) -> None:
    parts = (made.mean, made.quantiles) if isinstance(made, Forecast) else (made,)
    if not all(np.isfinite(part).all() for part in parts):
        raise FitError("The fit gave prices that are not finite.")
