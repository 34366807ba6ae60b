"""What is traded and valued over each delivery period, path by path.

Every statistic is a ratio of two sums over days. So the paths are boiled down month by month, and
a year needs no more memory than its days.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import polars as pl

from models.calendar import day_numbers, day_of, is_peak
from models.forecast import LOW_EUR_MWH
from models.outlook.periods import Period
from solvers.arrays import Booleans, Floats

_SPREAD_HOURS = {"daily_spread": 1, "daily_spread_2h": 2, "daily_spread_4h": 4}
# A ratio to a base price near zero would say nothing.
_LEAST_BASE_EUR_MWH = 1.0


@dataclass(frozen=True)
class DailySums:
    """By name, sums whose last axis is the days from `first_day` on."""

    first_day: date
    sums: Mapping[str, Floats]

    @classmethod
    def of(cls, hours: pl.Series, hourly: Mapping[str, Floats | Booleans]) -> Self:
        """The hours are consecutive and make whole days. Their count is the sum `hours`."""
        starts = np.unique(day_numbers(hours), return_index=True)[1]
        series = {"hours": np.ones(len(hours)), **hourly}
        sums = {name: np.add.reduceat(v, starts, -1, np.float64) for name, v in series.items()}
        return cls(day_of(hours[0]), sums)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        names = parts[0].sums
        sums = {name: np.concatenate([part.sums[name] for part in parts], -1) for name in names}
        return cls(parts[0].first_day, sums)

    def over(self, period: Period) -> dict[str, Floats]:
        first, last = ((day - self.first_day).days for day in (period.first_day, period.last_day))
        return {name: sums[..., first : last + 1].sum(axis=-1) for name, sums in self.sums.items()}

    def means(self, period: Period) -> dict[str, Floats]:
        """Over the period's hours."""
        sums = self.over(period)
        return {name: total / sums["hours"] for name, total in sums.items() if name != "hours"}


def path_sums(hours: pl.Series, prices: Floats, outputs: Mapping[str, Floats]) -> DailySums:
    """`prices` and each technology's output are by path and hour."""
    peak = is_peak(hours)
    hourly: dict[str, Floats | Booleans] = {
        "price": prices,
        "peak_price": prices * peak,
        "peak_hours": peak,
        "low_hours": prices <= LOW_EUR_MWH,
        "negative_hours": prices < 0,
        **{f"{name}_energy": mw for name, mw in outputs.items()},
        **{f"{name}_revenue": mw * prices for name, mw in outputs.items()},
    }
    daily = DailySums.of(hours, hourly)
    days = np.split(prices, daily.sums["hours"].cumsum()[:-1].astype(np.int64), axis=1)
    ordered = [np.sort(day) for day in days]
    spreads = {
        name: np.column_stack([(day[:, -count:] - day[:, :count]).mean(axis=1) for day in ordered])
        for name, count in _SPREAD_HOURS.items()
    }
    return DailySums(daily.first_day, {**daily.sums, **spreads})


def statistics_of(paths: DailySums, period: Period, captured: Sequence[str]) -> dict[str, Floats]:
    """By path. There is no peak price of a weekend, and no capture price without output."""
    sums, days = paths.over(period), (period.last_day - period.first_day).days + 1
    found = {"base": sums["price"] / sums["hours"]}
    if sums["peak_hours"]:
        found["peak"] = sums["peak_price"] / sums["peak_hours"]
    for name in (name for name in captured if sums[f"{name}_energy"].min() > 0):
        capture = found[f"{name}_capture"] = sums[f"{name}_revenue"] / sums[f"{name}_energy"]
        found[f"{name}_capture_rate"] = capture / found["base"].clip(min=_LEAST_BASE_EUR_MWH)
    found |= {name: sums[name] / days for name in _SPREAD_HOURS}
    return found | {name: sums[name] for name in ("low_hours", "negative_hours")}
