from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl
import pytest

from models.calendar import Month
from models.market.case import net_demand_mw, setting_of
from models.market.costs import full_load_cost
from models.market.fleet import TECHNOLOGIES
from tests.models.market.cases import MONTH, SETTINGS, UNITS, case_for, drivers_of
from tests.support import history_at


def test_net_demand_by_hand():
    spain = {"demand": 30, "wind": 5, "solar": 4, "run_of_river": 1, "must_run": 3, "nuclear": 7}
    portugal = {"demand": 6, "wind": 2, "solar": 0.5, "run_of_river": 0.25, "must_run": 1}
    drivers = {f"{name}_es_mw": value for name, value in spain.items()}
    drivers |= {f"{name}_pt_mw": value for name, value in portugal.items()}
    assert net_demand_mw(drivers | {"export_ma_mw": 0.5}) == 10 + 2.25 + 0.5


@pytest.mark.parametrize("name", ["demand", "wind", "solar", "run_of_river", "must_run"])
def test_states_keep_the_months_energy(name):
    case, drivers = case_for(), drivers_of()
    energy_gwh = [drivers[f"{name}_{zone}_mw"].sum() / 1000 for zone in ("es", "pt")]
    assert getattr(case, name) @ case.states.hours == pytest.approx(energy_gwh)


def test_a_case_is_in_gigawatts_with_stocks_spread_over_the_hours():
    case = case_for()
    assert case.nuclear.mean(axis=1) == pytest.approx([6, 0])
    assert case.to_morocco.mean(axis=1) == pytest.approx([0.3, 0])
    assert case.stock == pytest.approx([9_000 / 745, 1_800 / 745])
    assert case.inflow == pytest.approx([3, 0.6])
    assert (case.france_line, case.portugal_line) == (2.5, 3)
    assert case.thermal_capacity == pytest.approx(0.9 * np.array([12, 9, 2, 1, 4]))


def test_each_block_has_its_own_cost_zone_and_owner():
    case = case_for()
    fuels = {"gas": 35, "coal": 14, "co2": 70}
    coal = full_load_cost(TECHNOLOGIES["coal"], 0.4, fuels, case.setting.terms)
    assert case.thermal_cost[2] == pytest.approx(coal)
    assert case.thermal_cost[0] == case.thermal_cost[4] < case.thermal_cost[1]
    assert case.setting.structure.block_zones == (0, 0, 0, 0, 1)
    assert case.setting.structure.block_owners == (0, 1, 1, 2, 0)


def test_moves_follow_the_structures_pairs():
    case = case_for()
    steps = list(pairwise(case.states.of_hour))
    pairs = case.setting.structure.pairs
    assert case.moves[0] * 745 == pytest.approx([steps.count(pair) for pair in pairs])
    assert case.moves[1] * 745 == pytest.approx([steps.count(pair[::-1]) for pair in pairs])


def test_batteries_are_the_last_stated_by_the_months_start():
    capacity = pl.DataFrame(
        {
            "date": [date(2022, 1, 1), date(2023, 1, 1), date(2024, 1, 1), date(2024, 6, 1)],
            "battery_capacity_es_mw": [100, 250, None, 900],
            "wind_capacity_es_mw": 30_000,
        }
    )
    history = history_at({"fleet": UNITS, "capacity": capacity}, MONTH.origin)
    assert setting_of(Month(2024, 3), history, SETTINGS).battery_gw.tolist() == [0.25, 0]
    assert setting_of(MONTH, history, SETTINGS).battery_gw.tolist() == [0.9, 0]


def test_a_setting_takes_the_rules_known_at_the_historys_origin():
    june = Month(2022, 6)
    before, after = (history_at({"fleet": UNITS}, origin) for origin in (june.origin, june.end))
    assert setting_of(june, before, SETTINGS).terms.capped_share == 0
    assert setting_of(june, after, SETTINGS).terms.capped_share > 0
