"""What a short-term model is asked: a horizon from a first delivery day, and what was known."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Literal

import numpy as np
import polars as pl

from models.calendar import MADRID, MARKET_TIME_ZONE, day_of
from models.errors import MissingDataError
from models.history import History
from models.market.rules import Rule
from models.short_term.daily_grid import PRICE, day_grid, fill_holes, to_periods
from models.short_term.known_weather import LEAD_DAYS, Weather
from solvers.arrays import Floats

# An hour before the noon auction: the TSO's forecasts of tomorrow are out, and its prices are not.
ORIGIN_TIME = time(11)
TSO_FORECASTS = ("demand_forecast_es_mw", "wind_forecast_es_mw", "solar_forecast_es_mw")


@dataclass(frozen=True)
class Horizon:
    """How far a forecast reaches, and the period whose mean price each row gives."""

    name: str
    length: str
    period: Literal["1h", "1d", "1mo"]

    def edges(self, first_day: date) -> pl.Series:
        """The UTC start of each period, and the end of the last.

        Monthly periods are calendar months, from the first one that has not begun.
        """
        start = pl.Series("time", [datetime.combine(first_day, time())])
        if self.period == "1mo" and first_day.day > 1:
            start = start.dt.month_start().dt.offset_by("1mo")
        start = start.dt.replace_time_zone(MARKET_TIME_ZONE)
        end = start.dt.offset_by(self.length)
        edges = pl.datetime_range(start[0], end[0], self.period, eager=True)
        return edges.dt.convert_time_zone("UTC").alias("time")

    def periods(self, first_day: date) -> pl.Series:
        return self.edges(first_day).head(-1)


DAY = Horizon("day", "1d", "1h")
WEEK = Horizon("week", "7d", "1h")
MONTH = Horizon("month", "30d", "1d")
YEAR = Horizon("year", "12mo", "1mo")
HORIZONS = {horizon.name: horizon for horizon in (DAY, WEEK, MONTH, YEAR)}
# As far as the weather reaches. Only the outlook asks for it.
FORTNIGHT = Horizon("fortnight", f"{LEAD_DAYS - 1}d", "1h")


def origin_of(first_day: date) -> datetime:
    return datetime.combine(first_day - timedelta(days=1), ORIGIN_TIME, MADRID).astimezone(UTC)


@dataclass(frozen=True)
class Task:
    """`history` is the view at the origin: prices to the end of the day before `first_day`.

    `rules` are the market rules of the settings, and `weather` was known at the origin too.
    """

    history: History
    horizon: Horizon
    first_day: date
    rules: tuple[Rule, ...] = ()
    weather: Weather = field(default_factory=Weather)

    @property
    def periods(self) -> pl.Series:
        return self.horizon.periods(self.first_day)

    @property
    def end(self) -> date:
        """The day after the last delivery day."""
        return day_of(self.horizon.edges(self.first_day)[-1])

    @property
    def day_count(self) -> int:
        return (self.end - self.first_day).days

    def recent_prices(self, days: int, at_least: int) -> Floats:
        """By (day, hour), the last `days` days' Spanish prices from the first known, holes filled.

        Raises:
            MissingDataError: If the last day has no price, or fewer than `at_least` days are whole.
        """
        grid = day_grid(self.history, PRICE, self.first_day, days)
        known = ~np.isnan(grid)
        if not known[-1].any():
            eve = self.first_day - timedelta(days=1)
            raise MissingDataError(f"The Spanish prices of {eve} are missing. Pull or import them.")
        whole = known.all(axis=1)
        if whole.sum() < at_least:
            raise MissingDataError(
                f"The model needs {at_least} days of Spanish prices before {self.first_day}, and "
                f"there are {whole.sum()}. Pull or import earlier prices."
            )
        return fill_holes(grid[whole.argmax() :])

    def by_hour(self, grid: Floats) -> Floats:
        """The delivery days' (day, 24, ...) grid as the hours that really occur."""
        return to_periods(grid, self.first_day, self.periods)
