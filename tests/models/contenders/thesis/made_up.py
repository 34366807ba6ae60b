"""Months whose true distribution is known."""

import numpy as np
from scipy.special import ndtri

from models.calendar import Month, hour_of_day
from models.contenders.contender import Evidence
from models.forecast import BAND_PERCENTILES, LEVELS, Forecast
from models.hybrid.outlook import Example, Outlook

TARGET = Month(2021, 10)
DRIVERS = ("demand_es_mw", "net_demand_mw", "wind_es_mw", "imports_es_mw", "exports_es_mw")
NOISE = 0.1


def statistics(centre, spread=0.0):
    percentiles = {f"p{n:02d}": centre + spread * ndtri(n / 100) for n in BAND_PERCENTILES}
    return {"mean": centre, **percentiles}


def outlook_of(month, constant_drivers=False):
    """The unit differs from month to month, so a model that ignores it fails."""
    random, hours = np.random.default_rng(month.ordinal), month.hour_count
    unit = 40.0 + 15 * (month.ordinal % 5)
    centre = unit * random.uniform(0.5, 1.5, hours)
    drivers = {
        name: statistics(np.zeros(hours))
        if constant_drivers
        else statistics(random.uniform(5000, 15000, hours), 500)
        for name in DRIVERS
    }
    drivers["reference_cost_eur_mwh"] = statistics(np.full(hours, unit))
    price = Forecast(centre, centre[:, None] + 0.02 * unit * ndtri(LEVELS))
    return Outlook(month, price, drivers, (0.0, 180.0))


def biased(outlook):
    """The true median in the month's unit: the fundamental price is too low and too flat."""
    return 1.3 * outlook.price.mean / outlook.unit - 0.1


def often_zero(outlook):
    return biased(outlook) - 0.8


def windy(outlook):
    return biased(outlook) - 0.3 * (outlook.drivers["wind_es_mw"]["mean"] / 10_000 - 1)


def evening_peak(outlook):
    return biased(outlook) + 0.5 * (hour_of_day(outlook.month.hours()) == 20)


def normal_noise(random, outlook):
    return NOISE * random.standard_normal(outlook.month.hour_count)


def evidence_of(median=biased, noise=normal_noise, months=3, constant_drivers=False):
    random, examples = np.random.default_rng(7), []
    for month in (TARGET - 1 - months).through(TARGET - 2):
        outlook = outlook_of(month, constant_drivers)
        latent = outlook.unit * (median(outlook) + noise(random, outlook))
        examples.append(Example(outlook, latent.clip(min=0)))
    return Evidence(None, outlook_of(TARGET, constant_drivers), examples)


def error_in_units(forecast, evidence, median=biased):
    """By hour and level, against the true quantiles under normal noise."""
    outlook = evidence.outlook
    truth = outlook.unit * (median(outlook)[:, None] + NOISE * ndtri(LEVELS))
    return np.abs(forecast.quantiles - truth.clip(*outlook.limits)) / outlook.unit
