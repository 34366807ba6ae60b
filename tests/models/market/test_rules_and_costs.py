from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from pydantic import ValidationError

from models.calendar import MADRID, Month
from models.market.costs import full_load_cost, mean_fuel_prices, reference_cost
from models.market.fleet import TECHNOLOGIES, Technology
from models.market.rules import Rule
from models.market.settings import MarketSettings
from models.market.terms import Terms, terms_of

HINDSIGHT = Month(2030, 1).start
NO_RULES = Terms(-500, 4000, 0, 0, 0, 0, 0)
FUELS = {"gas": 30, "coal": 10, "co2": 50}
GAS_PLANT = Technology("gas", 0.5, 0.2, 2, 0.4, 0.1, 1)
COAL_PLANT = Technology("coal", 0.4, 0.3, 4, 0.4, 0.1, 1)


@pytest.mark.parametrize(
    ("month", "tax"),
    [
        ("2012-12", 0),
        ("2018-09", 0.07),
        ("2018-10", 0),
        ("2019-03", 0),
        ("2019-04", 0.07),
        ("2021-06", 0.07),
        ("2024-03", 0.035),
        ("2024-04", 0.0525),
        ("2024-07", 0.07),
        ("2026-02", 0.07),
        ("2026-03", (21 * 0.07 + 10 * 0.063) / 31),
        ("2026-05", 0),
        ("2026-07", 0.049),
        ("2026-12", 0.042),
        ("2027-01", 0.035),
        ("2027-12", 0.035),
        ("2028-01", 0),
    ],
)
def test_the_generation_tax_in_hindsight(month, tax):
    assert terms_of(Month.parse(month), HINDSIGHT).generation_tax_pu == pytest.approx(tax)


def test_the_extensions_of_the_tax_suspension_leave_no_day_out():
    months = Month(2021, 7).through(Month(2023, 12))
    assert {terms_of(month, HINDSIGHT).generation_tax_pu for month in months} == {0}


@pytest.mark.parametrize(
    ("month", "cap", "share"),
    [
        ("2022-05", 0, 0),
        ("2022-06", 40, 16 / 30),
        ("2022-12", 40, 1),
        ("2023-01", 45, 1),
        ("2023-03", 55, 1),
        ("2023-04", 56.1, 1),
        ("2023-12", 65, 1),
        ("2024-01", 0, 0),
    ],
)
def test_the_gas_cap_in_hindsight(month, cap, share):
    terms = terms_of(Month.parse(month), HINDSIGHT)
    assert (terms.gas_cap_eur_mwh, terms.capped_share) == pytest.approx((cap, share), abs=0.02)


@pytest.mark.parametrize(
    ("month", "name", "value"),
    [
        ("2022-06", "capped_share", 0),
        ("2022-07", "capped_share", 1),
        ("2023-04", "gas_cap_eur_mwh", 60),
        ("2018-11", "generation_tax_pu", 0.07),
        ("2018-12", "generation_tax_pu", 0),
        ("2023-01", "generation_tax_pu", 0.07),
    ],
)
def test_a_forecast_knows_only_what_was_announced_before_its_origin(month, name, value):
    month = Month.parse(month)
    assert getattr(terms_of(month, month.origin), name) == pytest.approx(value)


def test_a_rule_is_known_from_the_madrid_midnight_after_its_announcement():
    midnight = datetime(2022, 5, 14, tzinfo=MADRID)
    assert terms_of(Month(2022, 7), midnight - timedelta(seconds=1)).capped_share == 0
    assert terms_of(Month(2022, 7), midnight).capped_share == 1


def test_a_change_within_a_month_gives_mean_rates_and_the_widest_limits():
    assert terms_of(Month(2018, 10), HINDSIGHT).gas_levy_eur_mwh == pytest.approx(2.34 * 6 / 31)
    june, july = (terms_of(Month(2021, number), HINDSIGHT) for number in (6, 7))
    assert (june.price_floor_eur_mwh, june.price_cap_eur_mwh) == (0, 180.3)
    assert (july.price_floor_eur_mwh, july.price_cap_eur_mwh) == (-500, 3000)


@pytest.mark.parametrize(
    ("announced", "tax"),
    [(date(2012, 12, 27), 0.07), (date(2012, 12, 28), 0.1), (date(2031, 1, 1), 0.07)],
)
def test_a_users_rule_wins_unless_it_is_older_or_not_yet_announced(announced, tax):
    rule = Rule("generation_tax_pu", 0.1, announced, date(2015, 1, 1))
    assert terms_of(Month(2016, 1), HINDSIGHT, [rule]).generation_tax_pu == pytest.approx(tax)


@pytest.mark.parametrize(
    ("slip", "message"),
    [({"value": 7}, "0.07 for 7%"), ({"end": "2025-12-31"}, "ends before it starts")],
)
def test_a_slip_in_a_users_rule_is_refused(slip, message):
    rule = {"subject": "generation_tax_pu", "value": 0, "announced": "2025-12-01"}
    with pytest.raises(ValidationError, match=message):
        MarketSettings(rules=[rule | {"start": "2026-01-01"} | slip])


@pytest.mark.parametrize(
    ("rules", "gas_plant", "coal_plant"),
    [
        ({}, 82, 66.5),
        ({"generation_tax_pu": 0.2}, 82 / 0.8, 66.5 / 0.8),
        ({"gas_levy_eur_mwh": 1, "coal_levy_eur_mwh": 2}, 84, 71.5),
        ({"gas_cap_eur_mwh": 19, "capped_share": 1}, 62, 46.5),
        ({"gas_cap_eur_mwh": 19, "capped_share": 0.5}, 72, 56.5),
        ({"gas_cap_eur_mwh": 40, "capped_share": 1}, 82, 66.5),
    ],
)
def test_costs_worked_out_by_hand(rules, gas_plant, coal_plant):
    terms = replace(NO_RULES, **rules)
    assert full_load_cost(GAS_PLANT, 0.5, FUELS, terms) == pytest.approx(gas_plant)
    assert full_load_cost(COAL_PLANT, 0.4, FUELS, terms) == pytest.approx(coal_plant)


def test_under_the_cap_dearer_gas_leaves_a_plant_of_the_refunds_efficiency_unmoved():
    terms = terms_of(Month(2022, 8), HINDSIGHT)
    costs = [full_load_cost(GAS_PLANT, 0.55, FUELS | {"gas": gas}, terms) for gas in (40, 200)]
    assert costs[0] == pytest.approx(costs[1])


def test_the_reference_is_a_typical_combined_cycle_and_stays_a_usable_unit():
    typical = TECHNOLOGIES["ccgt"]
    heat = 30 + 50 * typical.emissions_t
    expected = heat / typical.efficiency + typical.upkeep_eur_mwh
    assert reference_cost(FUELS, NO_RULES) == pytest.approx(expected)
    assert reference_cost(dict.fromkeys(FUELS, 0), NO_RULES) > typical.upkeep_eur_mwh


def test_fuel_prices_are_means_over_the_hours():
    hourly = {"gas_eur_mwh": [20, 40], "coal_eur_mwh": [10, 10], "co2_eur_t": [45, 55]}
    assert mean_fuel_prices({name: np.array(values) for name, values in hourly.items()}) == FUELS
