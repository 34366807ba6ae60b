"""Months with a known truth: a normal forecast, and prices that may be wider or higher than it."""

import numpy as np
from scipy.special import ndtri

from models.calendar import Month
from models.forecast import BAND_PERCENTILES, LEVELS, Forecast
from models.hybrid.outlook import Example, Outlook

LIMITS = (-500.0, 4000.0)
TARGET = Month(2023, 6)
DRIVERS = (
    "demand_es_mw",
    "wind_es_mw",
    "solar_es_mw",
    "net_demand_mw",
    "imports_es_mw",
    "exports_es_mw",
)


def outlook_of(month, cost=100.0, level=1.0, spread=0.15):
    hours = np.arange(month.hour_count)
    median = cost * (level + 0.2 * np.sin(2 * np.pi * hours / 24))
    statistics = ["mean", *(f"p{number:02d}" for number in BAND_PERCENTILES)]
    values = dict.fromkeys(DRIVERS, 1000.0) | {
        "reference_cost_eur_mwh": cost,
        "reservoir_surplus_es_pu": 0.0,
    }
    drivers = {
        name: dict.fromkeys(statistics, np.full(len(hours), v)) for name, v in values.items()
    }
    quantiles = median[:, None] + cost * spread * ndtri(LEVELS)
    return Outlook(month, Forecast(median, quantiles), drivers, LIMITS)


def examples_of(count, *, cost=100.0, level=1.0, true_spread=0.15, bias=0.0, seed=0):
    generator = np.random.default_rng(seed)
    examples = []
    for month in (TARGET - (count + 1)).through(TARGET - 2):
        outlook = outlook_of(month, cost, level)
        noise = true_spread * generator.standard_normal(month.hour_count)
        examples.append(Example(outlook, outlook.price.mean + cost * (bias + noise)))
    return examples
