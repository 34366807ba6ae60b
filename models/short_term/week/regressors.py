"""What an origin knew of the market, and the regressors of an hour's price at a given load."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.short_term.daily_grid import HOURS, calendar_of
from models.short_term.day_ahead.features import stacked
from models.short_term.day_ahead.pooled import hidden_units
from models.short_term.lags import daily_mean, lag, trailing_mean
from models.short_term.statistical.inputs import recent_costs
from models.short_term.statistical.reverting import daily_means, daily_shapes
from models.short_term.task import Task
from models.short_term.week.supply import Curves
from solvers.arrays import Floats, Integers

# Each supply curve's half-life in days, and its preference for like hours.
_CURVES = ((2.0, 1.0), (7.0, 1.5), (30.0, 1.5))
_LOAD_UNIT_GW, _USUAL_LOAD_GW = 6.0, 12.0
# Below these loads, the price may fall faster.
_KNOTS_GW = (2, 6, 10, 14)
_NEAR_DAYS = 2.5
_HIDDEN_UNITS = 60
_ANGLE = 2 * np.pi * np.arange(HOURS) / HOURS
_CLOCK = [wave(n * _ANGLE) for n in (1, 2) for wave in (np.cos, np.sin)]


@dataclass(frozen=True)
class Market:
    """By origin. A price is `base + unit * move`.

    Attributes:
        base: By lead and hour too: `reverting`'s price, which has no regard to the load.
        unit: The size of recent changes in an hour's price.
        level: The usual price of a day's dearest hour.
    """

    prices: Floats
    costs: Floats
    seen: Floats
    curves: list[Curves]
    base: Floats
    unit: Floats
    level: Floats

    @classmethod
    def of(cls, task: Task, all_prices: Floats, seen: Floats) -> Self:
        days, steps = len(seen), task.day_count
        costs, prices = recent_costs(task, len(all_prices)), all_prices[-days:]
        levels = daily_means(all_prices, costs, task.first_day, steps)[-days:]
        base = levels[..., None] + daily_shapes(prices, calendar_of(task.end, days + steps)[1])
        level = trailing_mean(prices.max(axis=1), 28).clip(min=1)
        unit = trailing_mean(np.abs(prices - lag(prices, 3)).mean(axis=1), 42) + 0.05 * level
        curves = [Curves.of(prices, seen, *each) for each in _CURVES]
        return cls(prices, costs[-days:], seen, curves, base, unit, level)

    def design(self, origins: Integers, leads: Integers, loads: Floats) -> Floats:
        """By row, hour and regressor of the move, for rows of a day's loads."""
        unit = self.unit[origins, None]
        base, level = self.base[origins, leads] / unit, self.level[origins, None] / unit
        on_curves = [curve.at(origins, loads) for curve in self.curves]
        prices = [price / unit - base for price, _ in on_curves]
        gaps = [gap / _LOAD_UNIT_GW for _, gap in on_curves]
        misses = [miss[origins] / unit for miss in self._misses()]
        usual = trailing_mean(self.seen, 14)[origins]
        load, excess = ((loads - other) / _LOAD_UNIT_GW for other in (daily_mean(usual), usual))
        low, high = load.min(axis=1, keepdims=True), load.max(axis=1, keepdims=True)
        slow, days_excess, one = prices[-1] + base, daily_mean(excess), np.ones(1)
        dearer = [(self.costs / trailing_mean(self.costs, n) - 1)[origins, None] for n in (10, 40)]

        main = [
            *(*prices, *map(daily_mean, prices), *gaps, excess, days_excess, *misses, base, level),
            *(load, low, high, *(each * slow for each in dearer), one),
            *(np.roll(excess, hours, axis=1) for hours in (2, -2)),
            *(np.minimum(loads - knot, 0) / _LOAD_UNIT_GW * level / 3 for knot in _KNOTS_GW),
        ]
        near = np.exp(-leads[:, None] / _NEAR_DAYS)
        timed = [each * wave for each in (prices[1], excess, days_excess, one) for wave in _CLOCK]
        state = [
            *(*prices, gaps[-1], load, days_excess, low, (loads - _USUAL_LOAD_GW) / 8),
            *(3 * slow / level - 2, misses[3], *_CLOCK[:2]),
        ]
        hidden = hidden_units(0.7 * np.arcsinh(stacked(state)), _HIDDEN_UNITS)
        return np.concatenate([stacked([*main, *(x * near for x in main), *timed]), hidden], -1)

    def _misses(self) -> list[Floats]:
        """How far the latest prices were above the slowest curve: by hour, by day, and at night."""
        miss = self.prices - self.curves[-1].at(np.arange(len(self.prices)), self.seen)[0]
        recent = (miss, trailing_mean(miss, 3), trailing_mean(miss, 10))
        return [*(x for each in recent for x in (each, daily_mean(each))), daily_mean(miss[:, -3:])]
