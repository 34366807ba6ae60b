"""Small markets for the tests of the supply drivers."""

from functools import cache

import numpy as np
import polars as pl

from models.calendar import Month, hours_between
from models.scenarios import must_run, outages
from models.scenarios.driver import Request
from models.scenarios.france import driver as france
from models.scenarios.fuel import driver as fuel
from models.scenarios.hydro import driver as hydro
from models.simulated_market import simulate_market
from tests.support import history_at

DRIVERS = (hydro.DRIVER, outages.DRIVER, must_run.DRIVER, fuel.DRIVER, france.DRIVER)
FACTORS = tuple(factor for driver in DRIVERS for factor in driver.factors)
DELIVERY = Month(2023, 3)


@cache
def simulated_tables():
    return simulate_market(Month(2020, 1), Month(2023, 4), seed=5)


@cache
def simulated_history():
    return history_at(simulated_tables(), DELIVERY.origin)


def request_for(month=DELIVERY, draws=40, seed=1, upstream=None):
    """A request in which every factor rises with the draw's number."""
    percentiles = (np.arange(draws) + 0.5) / draws
    generator = np.random.default_rng(seed)
    stated = {
        "gas_eur_mwh": np.full((draws, 1), 40.0),
        "co2_eur_t": np.full((draws, 1), 80.0),
        "wind_es_mw": generator.uniform(1_000, 15_000, (draws, month.hour_count)),
        "solar_es_mw": np.full((1, month.hour_count), 3_000.0),
    }
    return Request(month, dict.fromkeys(FACTORS, percentiles), seed, stated | (upstream or {}))


def hourly_table(first, last, **columns):
    """Hours of the months from `first` to `last`, with constants, arrays or expressions."""
    times = hours_between(first.start, last.end).to_frame()
    return times.with_columns(**columns).with_columns(pl.exclude("time").cast(pl.Float64))


def observed_means(driver, history, month):
    return {name: values.mean() for name, values in driver.observe(history, [month])[0].items()}
