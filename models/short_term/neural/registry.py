"""The neural hybrid and its benchmarks. The fifth benchmark, last week, is a naive model."""

from dataclasses import replace

import polars as pl

from models.short_term.forecaster import Forecaster
from models.short_term.neural.arx import arx
from models.short_term.neural.dispatch import dispatch_prices
from models.short_term.neural.hybrid import RECIPES, network_forecast
from models.short_term.neural.samples import DISPATCH_INPUTS
from models.short_term.neural.sarimax import sarimax
from models.short_term.task import DAY, TSO_FORECASTS, WEEK, Task
from solvers.arrays import Floats

_HORIZONS = (DAY, WEEK)
_DEMAND = ("demand_forecast_es_mw",)


def _hybrid(task: Task) -> Floats:
    return network_forecast(task, RECIPES[task.horizon])


def _hybrid_without_tso(task: Task) -> Floats:
    hourly = task.history.hourly.with_columns(pl.col("^.*_forecast_.*$") * pl.lit(None))
    return _hybrid(replace(task, history=replace(task.history, hourly=hourly)))


def _network_alone(task: Task) -> Floats:
    return network_forecast(task, RECIPES[task.horizon].without(DISPATCH_INPUTS))


def _dispatch_alone(task: Task) -> Floats:
    return task.by_hour(dispatch_prices(task.history, task.end, task.day_count, rules=task.rules))


FORECASTERS = (
    Forecaster(
        "neural_hybrid",
        "Small neural networks on past prices, the TSO's forecasts and the dispatch price",
        _HORIZONS,
        _hybrid,
        TSO_FORECASTS,
    ),
    Forecaster(
        "neural_hybrid_no_tso",
        "The neural hybrid with demand, wind and solar projected from their outturn",
        _HORIZONS,
        _hybrid_without_tso,
    ),
    Forecaster(
        "neural_alone",
        "The same networks without the dispatch",
        _HORIZONS,
        _network_alone,
        TSO_FORECASTS,
    ),
    Forecaster(
        "dispatch",
        "The price of the least-cost hourly dispatch",
        _HORIZONS,
        _dispatch_alone,
        TSO_FORECASTS,
    ),
    Forecaster(
        "arx", "A regression for each hour on mirror-log prices and demand", _HORIZONS, arx, _DEMAND
    ),
    Forecaster(
        "sarimax", "Price on demand, with daily and weekly ARMA noise", _HORIZONS, sarimax, _DEMAND
    ),
)
