import sys
from dataclasses import replace

import numpy as np
import pytest

from models.calendar import Month
from models.market.behaviour import market_of
from models.market.case import setting_of
from models.market.dispatch import FailedSolve, MarketModel
from solvers.equilibrium.solve import compile_structure
from solvers.errors import BackEndUnavailableError
from tests.models.market.cases import MONTH, SETTINGS, behaviour_at, case_for, drivers_of, history
from warehouse.tables.month_ahead import EQUILIBRIUM_RUNS

SUPPLY = ("wind", "solar", "nuclear", "must_run", "hydro", "battery", "ccgt", "coal", "fuel_gas")


def model_for(month=MONTH, spreads=lambda name: 0):
    setting = setting_of(month, history(), SETTINGS)
    behaviour = behaviour_at(setting.fleet.companies, spreads)
    return MarketModel(setting, behaviour, compile_structure(setting.structure), ["piqp"])


def mean_of(column, model, **replaced):
    dispatch = model.solve(drivers_of(**replaced))
    return dispatch.by_state[column][dispatch.state_of_hour].mean()


@pytest.mark.parametrize(
    "replaced", [{}, {"wind_es_mw": 45_000}, {"thermal_availability_pu": 0.05, "wind_es_mw": 0}]
)
@pytest.mark.parametrize("seed", range(3))
def test_the_stored_columns_balance_in_each_zone_under_any_behaviour(seed, replaced):
    generator = np.random.default_rng(seed)
    model = model_for(spreads=lambda name: generator.normal())
    columns = model.solve(drivers_of(seed=seed, **replaced)).by_state
    imports = {
        "es": sum(columns[f"net_import_{other}_es_mw"] for other in ("fr", "pt", "ma")),
        "pt": -columns["net_import_pt_es_mw"],
    }
    for zone, imported in imports.items():
        supply = sum(columns[f"{name}_{zone}_mw"] for name in (*SUPPLY, "unserved"))
        use = sum(columns[f"{name}_{zone}_mw"] for name in ("demand", "pumping", "curtailed"))
        assert supply + imported == pytest.approx(use, abs=1)


def test_a_dispatch_fills_the_stored_table_for_every_hour():
    dispatch = model_for().solve(drivers_of())
    assert {*dispatch.by_state, "hours", "back_end"} == set(EQUILIBRIUM_RUNS.value_names)
    assert len(dispatch.state_of_hour) == 745
    assert (dispatch.back_end, dispatch.failures) == ("piqp", ())
    assert not dispatch.by_state["coal_pt_mw"].any()
    assert dispatch.by_state["ccgt_pt_mw"].any()


@pytest.mark.parametrize(
    ("replaced", "direction"),
    [
        ({"gas_eur_mwh": 70}, 1),
        ({"co2_eur_t": 140}, 1),
        ({"thermal_availability_pu": 0.2}, 1),
        ({"price_fr_eur_mwh": 300}, 1),
        ({"wind_es_mw": 16_000}, -1),
        ({"inflow_es_mw": 7_000, "usual_release_es_mw": 6_000}, -1),
    ],
)
def test_the_price_moves_with_its_drivers(replaced, direction):
    model, price = model_for(), "price_es_eur_mwh"
    assert direction * (mean_of(price, model, **replaced) - mean_of(price, model)) > 1


def test_the_gas_cap_takes_most_of_a_gas_spike_out_of_the_price():
    capped, free = (
        model_for(month).solve(drivers_of(month, gas_eur_mwh=160)).by_state["price_es_eur_mwh"]
        for month in (Month(2022, 8), MONTH)
    )
    assert capped.mean() < 0.6 * free.mean()


@pytest.mark.parametrize(
    ("replaced", "limit"), [({"demand_es_mw": 90_000}, 180.3), ({"nuclear_es_mw": 90_000}, 0)]
)
def test_prices_land_exactly_on_the_limits_of_their_time(replaced, limit):
    month = Month(2019, 5)
    prices = model_for(month).solve(drivers_of(month, **replaced)).by_state["price_es_eur_mwh"]
    assert set(prices) == {limit}
    assert not np.signbit(prices).any()


def test_a_zone_without_hydro_or_lines_still_clears():
    names = ("hydro_power", "pumping_power", "inflow", "usual_release", "run_of_river", "line")
    nothing = {f"{name}_pt_mw": 0 for name in names} | {"reservoir_pt_gwh": 0}
    assert mean_of("hydro_pt_mw", model_for(), **nothing) == pytest.approx(0, abs=0.1)


def test_a_draw_does_not_depend_on_those_solved_before_it():
    model = model_for()
    first, _, again = (model.solve(drivers_of(seed=seed)).by_state for seed in (0, 1, 0))
    assert all(np.array_equal(first[name], again[name]) for name in first)


def test_a_draw_that_cannot_be_solved_is_reported_and_not_raised():
    failed = model_for().solve(drivers_of(price_fr_eur_mwh=np.nan))
    assert isinstance(failed, FailedSolve)
    assert "france_price" in failed.reason


def test_an_unavailable_back_end_stops_all_draws(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(BackEndUnavailableError):
        replace(model_for(), back_ends=["gurobi"]).solve(drivers_of())


def test_a_companys_own_theta_moves_its_conjecture_alone():
    case = case_for()
    companies = case.setting.fleet.companies
    usual, bolder = (
        market_of(case, behaviour_at(companies, spreads)).conjecture
        for spreads in (lambda name: 0, lambda name: name == "theta:Beta")
    )
    assert np.sign(bolder - usual).tolist() == [name == "Beta" for name in companies]


def test_idling_costs_money_even_when_the_gas_refund_exceeds_a_coal_plants_cost():
    case = case_for(Month(2022, 8), gas_eur_mwh=230)
    market = market_of(case, behaviour_at(case.setting.fleet.companies, lambda name: 0))
    assert case.thermal_cost.min() < 0
    assert market.no_load_cost.min() > 0
