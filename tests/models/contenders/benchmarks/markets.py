"""Evidence from the simulated market, with outlooks that no equilibrium had to be solved for."""

from functools import cache

import numpy as np
import polars as pl

from models.calendar import Month, hours_between
from models.contenders.contender import Evidence
from models.forecast import BAND_PERCENTILES, Forecast
from models.hybrid.outlook import Example, Outlook
from models.simulated_market import simulate_market
from tests.support import history_at

DELIVERY = Month(2023, 3)
FIRST = DELIVERY - 17
PRICE = "price_es_eur_mwh"
WEATHER = ("demand_es_mw", "wind_es_mw", "solar_es_mw")


@cache
def simulated_tables():
    return simulate_market(FIRST, DELIVERY, seed=5)


def hourly_tables(price, first=FIRST):
    """The hours up to delivery, with a price given as an array or an expression of `time`."""
    times = hours_between(first.start, DELIVERY.end).to_frame()
    return {"hourly": times.with_columns(**{PRICE: price}).cast({PRICE: pl.Float64})}


def simulated_column(month, column):
    inside = pl.col("time").is_between(month.start, month.end, "left")
    return simulated_tables()["hourly"].filter(inside)[column].to_numpy()


@cache
def outlook_of(month, limits=(-500.0, 4000.0)):
    """The weather is foreseen. The equilibrium's results are NaN or absent, to expose any use."""
    demand, wind, solar = weather = [simulated_column(month, name) for name in WEATHER]
    centres = dict(zip(WEATHER, weather, strict=True)) | {
        "net_demand_mw": demand - wind - solar,
        "reference_cost_eur_mwh": np.full(month.hour_count, 80.0),
    }
    drivers = {
        name: {"mean": centre}
        | {f"p{level:02d}": centre + (level - 50) / 10 for level in BAND_PERCENTILES}
        for name, centre in centres.items()
    }
    unknown = Forecast.of_quantiles(np.full((month.hour_count, 99), np.nan))
    return Outlook(month, unknown, drivers, limits)


def evidence_of(tables, months=3, limits=(-500.0, 4000.0)):
    history = history_at(tables, DELIVERY.origin)
    examples = [
        Example(outlook_of(month), history.hours_of(month)[PRICE].to_numpy())
        for month in (DELIVERY - 1 - months).through(DELIVERY - 2)
    ]
    return Evidence(history, outlook_of(DELIVERY, limits), examples)


def pinball(errors, level):
    return errors * (level - (errors < 0))
