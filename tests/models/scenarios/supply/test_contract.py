"""What every supply driver must do, whatever data it is given."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import Month
from models.scenarios.fuel.driver import DRIVER as FUEL
from tests.models.scenarios.supply.markets import (
    DELIVERY,
    DRIVERS,
    request_for,
    simulated_history,
    simulated_tables,
)
from tests.support import history_at, needs_shared, real_tables

each_driver = pytest.mark.parametrize("driver", DRIVERS, ids=lambda driver: driver.name)
REQUIRED = ("time", "price_es_eur_mwh", "demand_es_mw", "wind_es_mw", "solar_es_mw")
OPTIONAL = {
    "hydro": "hydro_es_mw",
    "outage": "nuclear_es_mw",
    "must_run": "net_import_fr_es_mw",
    "fuel": "co2_eur_t",
    "france": "price_fr_eur_mwh",
}
SIGNED = ("reservoir_surplus", "export_ma", "price_fr")


@cache
def bare_history():
    tables = simulated_tables()
    bare = {
        "hourly": tables["hourly"].select(REQUIRED),
        "monthly": tables["monthly"].select("month", "gas_europe_eur_mwh"),
    }
    return history_at(bare, DELIVERY.origin)


@cache
def one_year_history():
    start = (DELIVERY - 13).first_day
    tables = {
        name: table.filter(pl.first().cast(pl.Date) >= start)
        for name, table in simulated_tables().items()
    }
    return history_at(tables, DELIVERY.origin)


@cache
def stale_history():
    history, end = simulated_history(), (DELIVERY - 9).start
    optional = pl.when(pl.col("time") < end).then(pl.exclude(REQUIRED)).name.keep()
    return replace(
        history,
        hourly=history.hourly.with_columns(optional),
        daily=history.daily.filter(pl.col("date") < end.date()),
        weekly=history.weekly.filter(pl.col("week") < end.date()),
    )


@cache
def mid_month_history():
    return history_at(simulated_tables(), DELIVERY.origin + timedelta(days=17, hours=9))


def assert_usable(driver, columns, shape):
    assert set(columns) == set(driver.columns)
    for name, values in columns.items():
        assert np.isfinite(np.broadcast_to(values, shape)).all(), name
        assert name.startswith(SIGNED) or values.min() >= 0, name


def assert_runs(driver, history, month):
    scenarios = driver.simulate(history, request_for(month, draws=8))
    assert_usable(driver, scenarios.columns, (8, month.hour_count))
    past = (history.last_full_month - 11).through(history.last_full_month)
    for past_month, columns in zip(past, driver.observe(history, past), strict=True):
        assert {values.shape for values in columns.values()} == {(past_month.hour_count,)}
        assert_usable(driver, columns, past_month.hour_count)
    return scenarios


@each_driver
@pytest.mark.parametrize("lead", [0, 12])
def test_full_data_give_usable_columns_and_no_warning(driver, lead):
    scenarios = assert_runs(driver, simulated_history(), DELIVERY - 1 + lead)
    # The simulated market quotes no gas future a year ahead.
    unquoted = ["gas_futures"] if driver.name == "fuel" and lead else []
    assert [warning.split()[0] for warning in scenarios.warnings] == unquoted
    assert set(scenarios.shocks) <= set(driver.factors)


@each_driver
@pytest.mark.parametrize("history", [one_year_history, mid_month_history])
def test_a_short_history_or_an_odd_origin_needs_no_stand_in(driver, history):
    assert assert_runs(driver, history(), DELIVERY).warnings == ()


@pytest.mark.parametrize("history", [bare_history, stale_history])
@each_driver
def test_an_absent_or_stale_series_is_named_in_a_warning(driver, history):
    warnings = assert_runs(driver, history(), DELIVERY).warnings
    assert any(warning.startswith(OPTIONAL[driver.name]) for warning in warnings)
    missed = driver.name == "hydro" and history is stale_history
    assert any(warning.startswith("reservoir_pt_gwh") for warning in warnings) == missed


@each_driver
def test_stand_ins_are_the_same_in_draws_and_in_hindsight(driver):
    history = bare_history()
    month, past = DELIVERY - 1, DELIVERY - 13
    gas = FUEL.observe(history, [past])[0]["gas_eur_mwh"][:1]
    fuel = {"gas_eur_mwh": gas[None], "co2_eur_t": np.array([[70.0]])}
    drawn = driver.simulate(history, request_for(month, draws=4_001, upstream=fuel)).columns
    for name, values in driver.observe(history, [past])[0].items():
        if name != "gas_eur_mwh":
            median = np.median(drawn[name].mean(axis=1))
            assert median == pytest.approx(values.mean(), rel=0.05, abs=0.01), name


@each_driver
def test_the_same_request_gives_the_same_draws(driver):
    first, second = (driver.simulate(simulated_history(), request_for()) for _ in range(2))
    for name in driver.columns:
        np.testing.assert_array_equal(first.columns[name], second.columns[name])


@settings(max_examples=5, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**32 - 1), lost=st.floats(0, 0.9))
def test_holes_and_outliers_leave_every_column_usable(seed, lost):
    history, generator = simulated_history(), np.random.default_rng(seed)

    def damaged(table, run, keep=()):
        def damage(name):
            holes = np.repeat(generator.random(len(table)) < lost, run)[: len(table)]
            factors = generator.choice([1, 0, 5], len(table), p=[0.99, 0.005, 0.005])
            return pl.when(~pl.Series(holes)).then(pl.col(name) * pl.Series(factors)).alias(name)

        return table.with_columns(damage(name) for name in table.columns[1:] if name not in keep)

    history = replace(
        history,
        hourly=damaged(history.hourly, run=200),
        daily=damaged(history.daily, run=10),
        weekly=damaged(history.weekly, run=3),
        monthly=damaged(history.monthly, run=1, keep=["gas_europe_eur_mwh"]),
    )
    for driver in DRIVERS:
        assert_runs(driver, history, DELIVERY)


@needs_shared
@pytest.mark.parametrize("month", [Month(2016, 2), Month(2025, 6)], ids=str)
def test_real_history_needs_no_stand_in(month):
    history = history_at(real_tables(), month.origin)
    for driver in DRIVERS:
        assert assert_runs(driver, history, month).warnings == ()
