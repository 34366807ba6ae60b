"""A simulated market in which the TSO's forecasts are the outturn."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import polars as pl

from models.calendar import Month, start_of
from models.short_term.periods import actual_prices
from models.short_term.task import Task, origin_of
from models.simulated_market import simulate_market
from tests.support import history_at
from warehouse.merging.builtin_fleet import builtin_fleet


@cache
def tables():
    simulated = simulate_market(Month(2023, 7), Month(2023, 11), seed=3)
    names = ("demand", "wind", "solar")
    forecasts = {f"{name}_forecast_es_mw": pl.col(f"{name}_es_mw") for name in names}
    hourly = simulated["hourly"].with_columns(**forecasts)
    return simulated | {"hourly": hourly, "fleet": builtin_fleet()}


@cache
def history_for(first_day):
    return history_at(tables(), origin_of(first_day))


def task_on(horizon, first_day):
    return Task(history_for(first_day), horizon, first_day)


def actual(task):
    return actual_prices(tables()["hourly"], task.horizon.edges(task.first_day))


def changed(task, *columns):
    hourly = task.history.hourly.with_columns(*columns)
    return replace(task, history=replace(task.history, hourly=hourly))


def blanked(task, pattern, first=-9999, last=9999):
    """Nulls the matching columns from day `first` to `last`, counted from the first delivery."""
    start, end = (start_of(task.first_day + timedelta(days=day)) for day in (first, last + 1))
    outside = ~pl.col("time").is_between(start, end, "left")
    return changed(task, pl.when(outside).then(pl.col(pattern)))
