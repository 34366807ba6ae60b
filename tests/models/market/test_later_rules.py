"""Rules by zone, dated lines, and what the rules added since the first release make stale."""

import hashlib
from dataclasses import astuple, replace
from datetime import date, timedelta

import pytest
from pydantic import ValidationError

from models.calendar import Month, start_of
from models.market.builtin_rules import FIRST_RULES, REVIEWED, overdue_review
from models.market.case import case_of
from models.market.rules import Rule
from models.market.settings import MarketSettings
from models.market.terms import terms_of, terms_on
from models.settings import ModelSettings
from tests.models.market.cases import MONTH, case_for, drivers_of

EARLY = date(2020, 1, 1)
WRITTEN = {"subject": "generation_tax_pu", "value": 0.1, "announced": EARLY, "start": EARLY}


def case_under(*rules):
    setting = replace(case_for().setting, terms=terms_of(MONTH, MONTH.origin, rules))
    return case_of(setting, drivers_of())


def hashed(origin, **market):
    return ModelSettings(market=market).known_at(origin).market.model_dump_json()


@pytest.mark.parametrize(
    ("month", "spain", "portugal"),
    [
        ("2026-01", 0.07, 0.07),
        ("2026-02", 0.07, 0),
        ("2026-04", 0.07, 0),
        ("2026-05", 0, 0),
        ("2026-07", 0.07, 0),
        ("2026-08", 0.049, 0),
        ("2027-01", 0.035, 0),
    ],
)
def test_each_zones_tax_as_the_months_origin_knew_it(month, spain, portugal):
    month = Month.parse(month)
    terms = terms_of(month, month.origin)
    taxes = [terms.in_zone(zone).generation_tax_pu for zone in ("es", "pt")]
    assert taxes == pytest.approx([spain, portugal])


def test_the_floor_falls_on_29_may_2026():
    eve = start_of(date(2026, 5, 28))
    assert [terms_on(date(2026, 5, day), eve).price_floor_eur_mwh for day in (28, 29)] == [
        -500,
        -600,
    ]


def test_a_rule_for_one_zone_moves_the_costs_of_its_plants_alone():
    announced = MONTH.first_day - timedelta(days=60)
    untaxed = case_under(Rule("generation_tax_pu", 0, announced, EARLY, zone="PT"))
    assert untaxed.thermal_cost / case_under().thermal_cost == pytest.approx([1, 1, 1, 1, 0.93])
    assert untaxed.reference_cost == case_under().reference_cost


def test_a_dated_capacity_replaces_the_measured_one_on_its_days():
    whole = case_under(Rule("line_pt_mw", 4_200, EARLY, EARLY))
    assert (whole.france_line, whole.portugal_line) == pytest.approx((2.5, 4.2))
    outage = case_under(Rule("line_fr_mw", 0, EARLY, EARLY, MONTH.first_day + timedelta(days=9)))
    assert outage.france_line == pytest.approx(2.5 * 21 / 31)
    assert case_under(Rule("line_pt_mw", 4_200, MONTH.first_day, EARLY)).portugal_line == 3


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"zone": "FR"}, "'ES' or 'PT'"),
        ({"zone": "pt", "subject": "price_cap_eur_mwh"}, "leave the zone out"),
        ({"subject": "line_fr_mw", "value": -1}, "cannot be negative"),
    ],
)
def test_a_mistaken_zone_or_capacity_is_refused(slip, message):
    with pytest.raises(ValidationError, match=message):
        MarketSettings(rules=[WRITTEN | slip])


def test_an_added_rule_enters_the_fingerprints_of_exactly_the_origins_that_know_it():
    days = [date(2025, 12, 1) + timedelta(days=n) for n in range(365)]
    changes = [d for d in days if hashed(start_of(d)) != hashed(start_of(d - timedelta(days=1)))]
    assert list(map(str, changes)) == ["2025-12-31", "2026-03-22", "2026-05-28", "2026-07-01"]


def test_new_settings_leave_the_fingerprints_of_those_who_do_not_use_them():
    assert hashed(MONTH.origin, rules=[WRITTEN], rules_reviewed=date(2030, 1, 1)).endswith(
        '"calibration_half_life_months":4.0,"rules":[{"subject":"generation_tax_pu","value":0.1,'
        '"announced":"2020-01-01","start":"2020-01-01","end":"9999-12-31"}]}'
    )
    assert '"zone":"PT"' in hashed(MONTH.origin, rules=[WRITTEN | {"zone": "pt"}])


def test_the_rules_that_no_fingerprint_holds_are_as_first_released():
    rows = repr([astuple(rule) for rule in FIRST_RULES])
    assert hashlib.sha256(rows.encode()).hexdigest()[:12] == "dfa7dcb63597", "Add to ADDED_RULES."


def test_an_origin_long_after_the_last_review_is_warned_until_the_user_reviews():
    soon, late = (REVIEWED + timedelta(days=days) for days in (120, 240))
    assert overdue_review(start_of(soon)) == overdue_review(start_of(late), soon) == []
    (warning,) = overdue_review(start_of(late), EARLY)
    assert f"last reviewed on {REVIEWED}" in warning
