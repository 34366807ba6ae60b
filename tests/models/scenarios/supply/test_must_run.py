import polars as pl
import pytest

from models.calendar import Month
from models.scenarios import must_run
from tests.models.scenarios.supply.markets import (
    DELIVERY,
    hourly_table,
    observed_means,
    request_for,
)
from tests.support import history_at

PAST = DELIVERY - 2
# 2,000 MW more in half of the hours: 1,000 MW of flexible gas on average.
SWING = 2_000 * (pl.col("time").dt.hour() % 2)
SPAIN = {
    "demand_es_mw": 28_000,
    "wind_es_mw": 6_000,
    "solar_es_mw": 4_000,
    "nuclear_es_mw": 7_000,
    "hydro_es_mw": 3_000,
    "pumping_es_mw": 500,
    "coal_es_mw": 1_500,
}
METERED = {"net_import_fr_es_mw": 1_400, "net_import_pt_es_mw": -400}
REST_MW = 28_000 - 6_000 - 4_000 - 7_000 - 3_000 + 500 - 1_500 - 1_000 - 1_000


def history_with(**columns):
    return history_at({"hourly": hourly_table(Month(2022, 1), PAST, **columns)}, DELIVERY.origin)


@pytest.mark.parametrize(
    "gas", [{"gas_es_mw": 4_000 + SWING}, {"ccgt_es_mw": 1_500 + SWING, "cogen_es_mw": 2_500}]
)
@pytest.mark.parametrize("exchange", [METERED, {"net_export_es_mw": -1_000}])
def test_the_rest_is_the_same_however_gas_and_exchanges_are_reported(gas, exchange):
    observed = observed_means(must_run.DRIVER, history_with(**SPAIN, **gas, **exchange), PAST)
    assert observed["must_run_es_mw"] == pytest.approx(REST_MW)
    assert observed["export_ma_mw"] == 0


@pytest.mark.parametrize("gas", [{"ccgt_pt_mw": SWING}, {"gas_pt_mw": 300 + SWING}])
def test_portugal_imports_what_spain_exports_to_it(gas):
    history = history_with(
        demand_pt_mw=5_500,
        wind_pt_mw=1_500,
        solar_pt_mw=500,
        hydro_pt_mw=1_200,
        net_import_pt_es_mw=-400,
        **gas,
    )
    assert observed_means(must_run.DRIVER, history, PAST)["must_run_pt_mw"] == pytest.approx(900)


def test_supply_net_of_morocco_does_not_jump_when_that_flow_is_first_reported():
    morocco = pl.when(pl.col("time") >= PAST.start).then(-600)
    history = history_with(**SPAIN, **METERED, gas_es_mw=SWING, net_import_ma_es_mw=morocco)
    columns = must_run.simulate(history, request_for(draws=41)).columns
    assert columns["export_ma_mw"] == pytest.approx(600 / 12)
    assert columns["must_run_es_mw"] - columns["export_ma_mw"] == pytest.approx(REST_MW)


def test_one_month_of_gas_at_full_load_does_not_move_the_level():
    dear = pl.when(pl.col("time") >= PAST.start).then(5_000).otherwise(0)
    columns = SPAIN | {"demand_es_mw": SPAIN["demand_es_mw"] + dear, "gas_es_mw": SWING + dear}
    observed = observed_means(must_run.DRIVER, history_with(**columns, **METERED), PAST)
    assert observed["must_run_es_mw"] == pytest.approx(REST_MW)


def test_the_last_level_is_held_when_the_balance_ends():
    gas = pl.when(pl.col("time") < Month(2022, 7).start).then(SWING)
    history = history_with(**SPAIN, **METERED, gas_es_mw=gas)
    scenarios = must_run.simulate(history, request_for())
    assert scenarios.columns["must_run_es_mw"] == pytest.approx(REST_MW)
    assert observed_means(must_run.DRIVER, history, PAST)["must_run_es_mw"] == pytest.approx(
        REST_MW
    )
    assert "ends in 2022-06" in scenarios.warnings[0]


def test_a_line_is_measured_in_both_directions_and_a_spike_is_not_capacity():
    flow = pl.when(pl.int_range(pl.len()) == 9_000).then(20_000).otherwise(-500 - SWING)
    observed = observed_means(must_run.DRIVER, history_with(net_import_pt_es_mw=flow), PAST)
    assert (observed["line_pt_mw"], observed["line_fr_mw"]) == (2_500, 2_600)
