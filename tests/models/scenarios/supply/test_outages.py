from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import Month, local
from models.scenarios import outages
from tests.models.scenarios.supply.markets import (
    DELIVERY,
    hourly_table,
    request_for,
    simulated_history,
)
from tests.support import history_at


@settings(max_examples=30, deadline=None, derandomize=True)
@given(share=st.floats(0, 1), units=st.integers(1, 8), seed=st.integers(0, 99))
def test_stopped_units_add_up_to_the_share(share, units, seed):
    generator = np.random.default_rng(seed)
    stopped = outages.units_out_by_day(np.array([share]), units, np.zeros(30), generator)
    assert abs(stopped.sum() - share * units * 30) <= 0.5 + 1e-9
    assert 0 <= stopped.min() <= stopped.max() <= units


def test_whole_units_stop_for_whole_days_and_less_at_higher_percentiles():
    output = outages.simulate(simulated_history(), request_for()).columns["nuclear_es_mw"]
    units = 7 * output / output.max()
    np.testing.assert_allclose(units, np.rint(units), atol=1e-9)
    same_day = np.diff(local(DELIVERY.hours()).dt.day().to_numpy()) == 0
    assert (np.diff(output)[:, same_day] == 0).all()
    assert output[:10].mean() < output[10:30].mean() < output[30:].mean()


def test_a_refuelling_comes_back_after_18_months():
    clock = pl.col("time").dt.convert_time_zone("Europe/Madrid")
    since = 12 * clock.dt.year() + clock.dt.month() - 1 - DELIVERY.ordinal

    def median_output(phase):
        output = 7_000 - 2_000 * (since % 18 == phase)
        hourly = hourly_table(Month(2017, 1), DELIVERY, nuclear_es_mw=output)
        scenarios = outages.simulate(history_at({"hourly": hourly}, DELIVERY.origin), request_for())
        return np.median(scenarios.columns["nuclear_es_mw"].mean(axis=1))

    assert median_output(phase=0) < median_output(phase=3) - 700


def test_turning_down_at_midday_is_no_outage_and_reported_availability_comes_first():
    midday = pl.col("time").dt.hour().is_between(9, 15)
    tables = {"hourly": hourly_table(DELIVERY - 14, DELIVERY, nuclear_es_mw=7_000 - 2_000 * midday)}
    month = DELIVERY - 2

    def available():
        return outages.observe(history_at(tables, DELIVERY.origin), [month])[0]["nuclear_es_mw"]

    assert set(available()) == {7_000}
    tables["daily"] = pl.DataFrame({"date": [month.first_day], "nuclear_available_es_mw": 7_100.0})
    assert available()[:25].tolist() == [7_100] * 24 + [7_000]


def test_a_closure_in_the_fleet_lowers_capacity():
    fleet = pl.DataFrame({"capacity_mw": [5_000.0, 2_000.0], "closure_year": [None, 2023]})
    fleet = fleet.with_columns(zone=pl.lit("ES"), technology=pl.lit("nuclear"))
    scenarios = outages.simulate(replace(simulated_history(), fleet=fleet), request_for())
    assert scenarios.columns["nuclear_es_mw"].max() == 5_000


def test_thermal_availability_has_the_stated_moments():
    columns = outages.simulate(simulated_history(), request_for(draws=1_000)).columns
    availability = columns["thermal_availability_pu"][:, 0]
    assert availability.mean() == pytest.approx(0.88, abs=1e-4)
    assert availability.std() == pytest.approx(0.03, abs=1e-4)
    assert (np.diff(availability) > 0).all()
