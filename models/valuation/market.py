"""What a position meets in one month: equally likely paths of prices, wind and sun."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from solvers.arrays import Floats


@dataclass(frozen=True)
class Market:
    """Arrays are by path and period, over whole days. What came is one path.

    Attributes:
        hours: Their starts. A period is an hour or a quarter of one.
        output: By technology, a plant's output over its usual mean of the year, by path and hour.
        profiles: By the name of its leg, the MWh of each period.
        foreseen: With the prices that came, our day-ahead forecasts of them, by hour.
        backtest: With a forecast, such a market of the days before its origin.
    """

    hours: pl.Series
    prices: Floats
    output: Callable[[str], Floats] | None = None
    profiles: Mapping[str, Floats] = field(default_factory=dict)
    foreseen: Floats | None = None
    backtest: "Market | None" = None

    @property
    def periods_an_hour(self) -> int:
        return int(self.prices.shape[1]) // len(self.hours)

    def by_period(self, hourly: Floats) -> Floats:
        return np.repeat(hourly, self.periods_an_hour, axis=-1)

    def energy(self, mw: float) -> float:
        """The MWh of a period at that power."""
        return mw / self.periods_an_hour
