"""Invented drivers and a small fleet for the tests of the market model."""

from functools import cache

import numpy as np
import polars as pl

from models.calendar import Month, hour_of_day
from models.market.behaviour import parameters_for
from models.market.case import case_of, setting_of
from models.market.settings import MarketSettings
from tests.support import history_at
from warehouse.history_tables import FLEET

MONTH = Month(2024, 10)
SETTINGS = MarketSettings(working_day_states=5, saturday_states=2, holiday_states=2)


def units(*rows):
    """Each row follows the fleet table's columns after the name, and may stop early."""
    named = [
        dict(zip(FLEET.dtypes, (f"unit {number}", *row), strict=False))
        for number, row in enumerate(rows)
    ]
    return FLEET.conform(pl.DataFrame(named))


UNITS = units(
    ("ES", "ccgt", 12_000, 0.55, "Alpha:100"),
    ("ES", "ccgt", 9_000, 0.5, "Beta:100"),
    ("ES", "coal", 2_000, 0.4, "Beta:100"),
    ("ES", "fuel_gas", 1_000),
    ("PT", "ccgt", 4_000, 0.55, "Alpha:100"),
)


@cache
def history():
    batteries = {"date": [Month(2020, 1).first_day], "battery_capacity_es_mw": [800]}
    return history_at({"fleet": UNITS, "capacity": pl.DataFrame(batteries)}, MONTH.origin)


def drivers_of(month=MONTH, seed=0, **replaced):
    """From windy middays with a surplus to calm evenings that need most of the fleet."""
    generator, hours = np.random.default_rng(seed), month.hour_count
    clock = hour_of_day(month.hours())
    load = 1 - 0.18 * np.cos(2 * np.pi * (clock - 4) / 24) + generator.normal(0, 0.02, hours)
    breeze = np.interp(np.arange(hours), np.arange(32) * 24, generator.uniform(0.1, 2, 32))
    sun = np.maximum(np.cos(2 * np.pi * (clock - 13) / 24), 0) ** 2
    by_zone = {
        "demand_{}_mw": 28_000 * load,
        "wind_{}_mw": 7_000 * breeze,
        "solar_{}_mw": 16_000 * sun,
        "run_of_river_{}_mw": 800,
        "must_run_{}_mw": 3_000,
        "inflow_{}_mw": 3_000,
        "reservoir_{}_gwh": 9_000,
        "usual_release_{}_mw": 3_200,
        "hydro_power_{}_mw": 10_000,
        "pumping_power_{}_mw": 3_000,
    }
    values = {
        pattern.format(zone): size * series
        for pattern, series in by_zone.items()
        for zone, size in (("es", 1.0), ("pt", 0.2))
    } | {
        "reservoir_surplus_es_pu": 0.05,
        "reservoir_surplus_pt_pu": -0.05,
        "nuclear_es_mw": 6_000,
        "export_ma_mw": 300,
        "price_fr_eur_mwh": 80 * load,
        "line_fr_mw": 2_500,
        "line_pt_mw": 3_000,
        "thermal_availability_pu": 0.9,
        "gas_eur_mwh": 35,
        "coal_eur_mwh": 14,
        "co2_eur_t": 70,
    }
    return {name: series * np.ones(hours) for name, series in (values | replaced).items()}


def case_for(month=MONTH, seed=0, **replaced):
    return case_of(setting_of(month, history(), SETTINGS), drivers_of(month, seed, **replaced))


def behaviour_at(companies, spreads):
    """The priors, each moved by `spreads(name)` of its spreads."""
    return {
        name: prior.typical * np.exp(prior.spread * spreads(name))
        if prior.positive
        else prior.typical + prior.spread * spreads(name)
        for name, prior in parameters_for(companies).items()
    }
