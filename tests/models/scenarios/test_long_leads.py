"""The drivers from the middle of a month, up to a year ahead."""

from datetime import date, datetime
from functools import cache

import numpy as np
import polars as pl
import pytest

from models.calendar import MADRID, Month
from models.sampling import latin_hypercube
from models.scenarios.driver import Request
from models.scenarios.registry import DRIVERS, RISK_FACTORS
from tests.models.scenarios.supply.markets import simulated_tables
from tests.support import history_at

ORIGIN = datetime(2022, 12, 17, tzinfo=MADRID)
JANUARY, JULY, DECEMBER = (Month(2023, number) for number in (1, 7, 12))
CURVE = {JANUARY: 60.0, JULY: 20.0, DECEMBER: 90.0}


@cache
def history():
    futures = pl.DataFrame(
        {
            "trade_date": date(2022, 12, 16),
            "delivery_start": [date(2023, 1, 1), date(2023, 7, 1), date(2023, 10, 1)],
            "delivery_end": [date(2023, 1, 31), date(2023, 9, 30), date(2023, 12, 31)],
            "price_eur_mwh": list(CURVE.values()),
        }
    )
    return history_at(simulated_tables() | {"gas_futures": futures}, ORIGIN)


@cache
def monthly_means(month):
    design, columns = latin_hypercube(RISK_FACTORS, 21, seed=0), {}
    for driver in DRIVERS.values():
        columns |= driver.simulate(history(), Request(month, design, 0, dict(columns))).columns
    assert all(np.isfinite(values).all() for values in columns.values())
    return {name: np.atleast_2d(values).mean(axis=1) for name, values in columns.items()}


@pytest.mark.parametrize("column", ["gas_eur_mwh", "co2_eur_t", "reservoir_es_gwh", "solar_es_mw"])
def test_the_band_is_wider_a_year_ahead(column):
    near, far = (np.log(monthly_means(month)[column]).std() for month in (JANUARY, DECEMBER))
    assert far > near


def test_gas_follows_the_forward_curve():
    medians = [np.median(monthly_means(month)["gas_eur_mwh"]) for month in CURVE]
    slope = np.polyfit(np.log(list(CURVE.values())), np.log(medians), 1)[0]
    assert slope > 0.7


def test_the_seasons_are_those_of_delivery():
    july, december = monthly_means(JULY), monthly_means(DECEMBER)
    assert july["solar_es_mw"].mean() > 1.5 * december["solar_es_mw"].mean()
    assert july["wind_es_mw"].mean() < december["wind_es_mw"].mean()
    assert july["inflow_es_mw"].mean() < december["inflow_es_mw"].mean()


def test_a_far_month_without_a_future_says_so():
    design = latin_hypercube(RISK_FACTORS, 3, seed=0)
    april, july = (
        " ".join(DRIVERS["fuel"].simulate(history(), Request(month, design, 0)).warnings)
        for month in (JULY - 3, JULY)
    )
    assert "its gas rests on today's spot price" in april
    assert "gas_futures" not in july
