import re
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import hour_of_day
from models.market.case import case_of, setting_of
from models.market.rules import Rule
from models.market.terms import terms_of
from models.what_if.change import WhatIfError, World
from models.what_if.comparison import COLUMNS_COMPARED, differences
from models.what_if.definition import WhatIf
from models.what_if.registry import CHANGES
from tests.models.market.cases import MONTH, SETTINGS, drivers_of, units
from tests.support import history_at

FLEET = units(
    ("ES", "nuclear", 1_000),
    ("ES", "nuclear", 2_000),
    ("ES", "nuclear", 500, None, None, 1971, 2012),
    ("ES", "ccgt", 9_000, 0.5, "Alpha:100"),
    ("ES", "ccgt", 3_000, 0.5, "Alpha:100"),
    ("PT", "coal", 600, 0.4, "Beta:100", 1990, 2021),
).with_columns(unit=pl.Series(["ASCÓ 1", "ASCÓ 2", "GAROÑA", "Arcos", "Besós", "Pego - G1"]))


@cache
def base():
    capacity = pl.DataFrame({"date": [date(2024, 1, 1)], "solar_capacity_es_mw": [20_000]})
    history = history_at({"fleet": FLEET, "capacity": capacity}, MONTH.origin)
    draws = [drivers_of(seed=seed, gas_eur_mwh=gas) for seed, gas in enumerate((20, 30, 70))]
    drivers = {name: np.array([draw[name] for draw in draws]) for name in draws[0]}
    return World(MONTH, history, setting_of(MONTH, history, SETTINGS), drivers)


def changed(text):
    return WhatIf.parse(text, "mine.toml").apply(base())


def ratios(text):
    """Of the mean of each driver that moved."""
    after = changed(text).drivers
    moved = (name for name in after if not np.array_equal(after[name], base().drivers[name]))
    return {name: after[name].mean() / base().drivers[name].mean() for name in moved}


@pytest.mark.parametrize("section", CHANGES)
def test_an_empty_section_changes_nothing(section):
    assert ratios(f"[{section}]") == {}
    setting = changed(f"[{section}]").setting
    assert setting.fleet == base().setting.fleet
    assert list(setting.battery_gw) == list(base().setting.battery_gw)


def test_gas_takes_the_french_price_along():
    world = changed("[gas]\nprice_eur_mwh = 45")
    assert world.drivers["gas_eur_mwh"][:, 0] == pytest.approx([30, 45, 105])
    rise = world.drivers["price_fr_eur_mwh"][1] / base().drivers["price_fr_eur_mwh"][1]
    assert rise == pytest.approx((45 + 0.202 * 70) / (30 + 0.202 * 70))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[coal]\nchange_pct = -50", {"coal_eur_mwh": 0.5}),
        ("[demand]\nchange_pct = 5", {"demand_es_mw": 1.05, "demand_pt_mw": 1.05}),
        ('[wind]\nzone = "pt"\nchange_pct = 10', {"wind_pt_mw": 1.1}),
        ("[solar]\nadded_mw = 5000", {"solar_es_mw": 1.25}),
        ("[french_line]\ncapacity_mw = 5000", {"line_fr_mw": 2}),
        ("[portuguese_line]\nchange_pct = -100", {"line_pt_mw": 0}),
        ('[closure]\nunits = ["asco1", "ASCÓ 1"]', {"nuclear_es_mw": 2 / 3}),
        ('[closure]\nunits = ["Asco 1", "Asco 2"]', {"nuclear_es_mw": 0}),
    ],
)
def test_a_change_moves_its_own_drivers_alone(text, expected):
    assert ratios(text) == pytest.approx(expected)


def test_a_change_to_a_line_starts_from_its_dated_capacity():
    rule = Rule("line_pt_mw", 4_000, date(2020, 1, 1), date(2020, 1, 1))
    setting = replace(base().setting, terms=terms_of(MONTH, MONTH.origin, [rule]))
    halved = WhatIf.parse("[portuguese_line]\nchange_pct = -50", "mine.toml")
    world = halved.apply(replace(base(), setting=setting))
    draw = {name: rows[0] for name, rows in world.drivers.items()}
    assert case_of(world.setting, draw).portugal_line == 2


def test_added_demand_is_flat_and_leaves_the_base_case_alone():
    added = changed("[demand]\nadded_mw = 700").drivers["demand_es_mw"]
    assert added - base().drivers["demand_es_mw"] == pytest.approx(np.full(added.shape, 700))


def test_a_thermal_closure_and_batteries_change_the_plant():
    setting = changed('[closure]\nunits = ["besos"]\n[batteries]\nzone="PT"\nadded_mw=500').setting
    assert [block.capacity_gw for block in setting.fleet.blocks] == [9]
    assert list(setting.battery_gw) == [0, 0.5]


def test_a_dry_year_lowers_all_that_follows_from_the_water():
    dry = ratios('[hydro]\nzone = "ES"\ninflow_change_pct = -40\nreservoir_change_pct = -20')
    assert (dry["inflow_es_mw"], dry["reservoir_es_gwh"]) == pytest.approx((0.6, 0.8))
    assert len(dry) == 6
    assert max(dry.values()) < 1


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(-100, 300), st.integers(-90, 300))
def test_any_water_stays_physical(inflow, stock):
    world = changed(f"[hydro]\ninflow_change_pct = {inflow}\nreservoir_change_pct = {stock}")
    for zone in ("es", "pt"):
        river, release, power = (
            world.drivers[f"{name}_{zone}_mw"]
            for name in ("run_of_river", "usual_release", "hydro_power")
        )
        assert ((river >= 0) & (river <= release) & (release <= power)).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[closure]\nunits = ["Asco"]', "no unit 'Asco'. Did you mean 'ASCÓ 1' or 'ASCÓ 2'?"),
        ('[closure]\nunits = ["Bessos"]', "Did you mean 'Besós'?"),
        ('[closure]\nunits = ["Garona"]', "'GAROÑA' is not in service in 2024-10"),
        ('[closure]\nunits = ["Pego G1"]', "'Pego - G1' is not in service"),
        ('[closure]\nunits = ["Arcos", "Besos"]', "at least one thermal unit must stay"),
        ("[wind]\nadded_mw = 1", "wind.added_mw: the history has no wind_capacity_es_mw"),
        ("[solar]\nadded_mw = -30000", "solar.added_mw: only 20,000 MW are installed"),
        ("[demand]\nadded_mw = -50000", "demand.added_mw: -50,000 MW would leave hours with no"),
    ],
)
def test_what_the_month_does_not_allow_is_named(text, message):
    with pytest.raises(WhatIfError, match=rf"^mine\.toml, .*{re.escape(message)}"):
        changed(text)


def test_differences_are_taken_within_each_draw():
    before = {name: np.zeros((2, MONTH.hour_count)) for name in COLUMNS_COMPARED}
    before["price_es_eur_mwh"] += [[6], [100]]
    after = before | {
        "price_es_eur_mwh": before["price_es_eur_mwh"] - (hour_of_day(MONTH.hours()) == 13),
        "pumping_pt_mw": before["pumping_pt_mw"] + [[1000], [3000]],
    }
    rows = {(row.zone, row.item): row for row in differences(MONTH, before, after, 5.0)}
    one = rows["ES", "13:00"]
    assert one == replace(one, base_mean=53, what_if_mean=52, change_p05=-1, change_p95=-1)
    assert rows["ES", "base"].change_mean == pytest.approx(-31 / 745)
    assert rows["ES", "peak"].change_mean == pytest.approx(-1 / 12)
    assert rows["ES", "at or below 5 EUR/MWh"].change_mean == 31 / 2
    assert rows["PT", "pumping"].change_mean == -2 * 745
    stricter = {(row.zone, row.item): row for row in differences(MONTH, before, after, 4.5)}
    assert stricter["ES", "at or below 4.5 EUR/MWh"].change_mean == 0
