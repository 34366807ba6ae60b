"""A simulated market with forecasts of the TSO, across the autumn's change of clocks."""

from datetime import date
from functools import cache

import numpy as np
import polars as pl

from models.calendar import Month
from models.history import History
from models.short_term.task import DAY, Task, origin_of
from models.simulated_market import simulate_market
from warehouse.history_tables import HISTORY_TABLES
from warehouse.point_in_time.daily_views import DailyViews

LONG_DAY = date(2023, 10, 29)


@cache
def tables():
    market = simulate_market(Month(2023, 7), Month(2023, 11), seed=5)
    noise = np.random.default_rng(5).normal(1, 0.02, market["hourly"].height)
    market["hourly"] = market["hourly"].with_columns(
        (pl.col(f"{name}_es_mw") * noise).alias(f"{name}_forecast_es_mw")
        for name in ("demand", "wind", "solar")
    )
    return {name: t.conform(market.get(name, t.empty())) for name, t in HISTORY_TABLES.items()}


def stored(changed=None):
    names = [name for name in History.__annotations__ if name != "origin"]
    return [(HISTORY_TABLES[name], (tables() | (changed or {}))[name]) for name in names]


@cache
def _views():
    return DailyViews(stored())


@cache
def task(day, horizon=DAY):
    return Task(History(origin_of(day), **_views().for_modelling(origin_of(day))), horizon, day)
