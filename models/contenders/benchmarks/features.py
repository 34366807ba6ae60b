"""What the boosted trees know of an hour. Nothing here comes from the equilibrium."""

from datetime import timedelta

import numpy as np
import polars as pl

from models.calendar import Month, day_types, hour_of_day
from models.contenders.benchmarks.recent import PRICE, last_days, recent_profile
from models.history import History
from models.hybrid.outlook import Outlook
from solvers.arrays import Floats

_WEATHER_SIGNS = {"demand_es_mw": 1, "wind_es_mw": -1, "solar_es_mw": -1}
# A week's mean level is published three days after its end.
_RESERVOIR_DELAY = timedelta(days=10)


def features(history: History, outlook: Outlook) -> Floats:
    """Hours × features as of the outlook's own origin, prices in its unit; NaN where unknown."""
    month, drivers = outlook.month, outlook.drivers
    times = month.hours()
    profile = recent_profile(history, month) / outlook.unit
    year = last_days(history, month, 365)[PRICE].to_numpy() / outlook.unit
    net_demand, cost = drivers["net_demand_mw"], drivers["reference_cost_eur_mwh"]
    change_in_net_demand = sum(
        sign * (drivers[name]["mean"] - recent_profile(history, month, name))
        for name, sign in _WEATHER_SIGNS.items()
    )
    season = 2 * np.pi * month.number / 12
    columns = [
        hour_of_day(times),
        day_types(times),
        np.sin(season),
        np.cos(season),
        profile,
        profile - profile.mean(),
        year[-7 * 24 :].mean() - profile.mean(),
        year.mean(),
        *(drivers[name]["mean"] for name in _WEATHER_SIGNS),
        *(net_demand[statistic] for statistic in ("p05", "p50", "p95")),
        net_demand["mean"] - net_demand["mean"].mean(),
        change_in_net_demand,
        (cost["p95"] - cost["p05"]) / outlook.unit,
        *_reservoirs(history, month),
    ]
    return np.column_stack([np.broadcast_to(column, len(times)) for column in columns])


def _reservoirs(history: History, month: Month) -> tuple[float, float]:
    """The last level published at the month's origin, and its change over four weeks."""
    latest = (month - 1).first_day - _RESERVOIR_DELAY
    weeks = history.weekly.filter(pl.col("week").is_between(latest - timedelta(weeks=5), latest))
    levels = weeks["reservoir_es_gwh"].drop_nulls().tail(5)
    return (np.nan, np.nan) if levels.is_empty() else (levels[-1], levels[-1] - levels[0])
