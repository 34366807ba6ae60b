"""What the day-ahead regressions learn from: a row a day, as it was known at that day's origin."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from models.calendar import DayType
from models.scenarios.series import first_known
from models.short_term.daily_grid import HOURS, calendar_of, fill_holes, grids
from models.short_term.fuel import gas_plant_costs
from models.short_term.lags import lag, mean_before, smoothed_before
from models.short_term.task import ORIGIN_TIME, TSO_FORECASTS, Task
from solvers.arrays import Floats

# The first days serve only as lags.
LEAD_IN_DAYS = 14
LONGEST_WINDOW_DAYS = 728
_FEWEST_DAYS = LEAD_IN_DAYS + 28
_METERED = ["demand_es_mw", "wind_es_mw", "solar_es_mw"]
_WIND_MEMORY_HOURS = 30.0


@dataclass(frozen=True)
class Panel:
    """(day, 24) grids whose last row is the day to forecast. Its price is NaN.

    Attributes:
        demand: In GW, as expected at each day's origin. So is `renewables`, wind and solar.
        residual_seen: Demand less renewables, as it appeared at the next day's origin.
        calendar: By day, whether it is Monday to Sunday, a holiday, or the day after one.
        clues: Other prices that were known at each day's origin, by name.
    """

    price: Floats
    demand: Floats
    renewables: Floats
    residual_seen: Floats
    calendar: Floats
    clues: dict[str, Floats] = field(default_factory=dict)

    @property
    def residual(self) -> Floats:
        return self.demand - self.renewables

    def window(self, days: int, end: int | None = None) -> Self:
        """The last row before `end`, with up to `days` days to learn from and their lead-in."""
        end = len(self.price) if end is None else end
        rows = slice(max(end - 1 - days - LEAD_IN_DAYS, 0), end)
        return replace(
            self,
            price=np.vstack([self.price[rows][:-1], np.full(HOURS, np.nan)]),
            demand=self.demand[rows],
            renewables=self.renewables[rows],
            residual_seen=self.residual_seen[rows],
            calendar=self.calendar[rows],
            clues={name: values[rows] for name, values in self.clues.items()},
        )


def panel_of(task: Task, *, with_tso: bool, days: int = LONGEST_WINDOW_DAYS) -> Panel:
    """Where a day has no forecast of the TSO, its outturn stands in."""
    known = task.recent_prices(days + LEAD_IN_DAYS, _FEWEST_DAYS)
    price = np.vstack([known, np.full(HOURS, np.nan)])
    end, count = task.end, len(price)
    *drivers, french = grids(
        task.history.hourly, [*TSO_FORECASTS, *_METERED, "price_fr_eur_mwh"], end, count
    )
    forecasts, metered = np.array(drivers[:3]) / 1000, np.array(drivers[3:]) / 1000
    if not with_tso:
        demand, renewables, seen = _projected(*map(_filled, metered))
    else:
        demand, wind, solar = map(_filled, first_known(forecasts, metered))
        renewables, seen = wind + solar, demand - wind - solar

    weekday, day_type = calendar_of(end, count)
    holiday = ((day_type == DayType.HOLIDAY) & (weekday < 5)).astype(np.float64)
    calendar = np.column_stack([np.eye(7)[weekday], holiday, lag(holiday, 1)])
    costs = gas_plant_costs(task.history, end, count, task.rules)
    clues = {"cost": np.tile(costs[:, None], HOURS), "france": lag(french, 1)}
    usable = {name: fill_holes(grid) for name, grid in clues.items() if _is_recent(grid)}
    return Panel(price, demand, renewables, seen, calendar, usable)


def _is_recent(grid: Floats) -> bool:
    return bool(np.isfinite(grid[-7:]).any(axis=0).all())


def _filled(grid: Floats) -> Floats:
    """A series that was never recorded is zero, and the regressions then ignore it."""
    return np.asarray(np.nan_to_num(fill_holes(grid)))


def _projected(demand: Floats, wind: Floats, solar: Floats) -> tuple[Floats, Floats, Floats]:
    """A panel's drivers from meter readings alone, which end on the morning before each day."""
    metered_hours = ORIGIN_TIME.hour - 1
    usual_wind = smoothed_before(wind, half_life=20)
    excess = (wind - usual_wind)[:, metered_hours - 2 : metered_hours].mean(axis=1, keepdims=True)
    fading = np.exp(-(np.arange(2 * HOURS) - metered_hours + 1).clip(0) / _WIND_MEMORY_HOURS)
    wind_today = usual_wind + excess * fading[:HOURS]
    wind_today[:, :metered_hours] = wind[:, :metered_hours]
    wind_tomorrow = usual_wind + excess * fading[HOURS:]
    like_day = (lag(demand, 7) + lag(demand, 14)) / 2
    sun = mean_before(solar, 3)
    return like_day, lag(wind_tomorrow + sun, 1), like_day - wind_today - sun
