"""Legs and their sums, on markets small enough to settle by hand."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from models.calendar import Month, hours_between, local, start_of
from models.errors import InputError
from models.valuation.hedge import traded_products
from models.valuation.market import Market
from models.valuation.position import Position
from models.valuation.valuation import Valuation, Valued
from models.valuation.yields import output_that_came, usual_output

JUNE = Month(2025, 6)
# Two hours of sun, at -10 and at 30, and an evening at 100.
PRICES = np.array([[50.0] * 12 + [-10, 30] + [50] * 6 + [100] + [50] * 3])
SUN = np.isin(np.arange(24), [12, 13])[None] * 8.766
SOLAR = "[[solar]]\ncapacity_mw = 10\nyield_mwh_per_mw = 1000\n"
BATTERY = "[[battery]]\npower_mw = 4\nenergy_mwh = 2\nround_trip_efficiency = 0.5\n"


def hours_of(day, days=1):
    return hours_between(start_of(day), start_of(day + timedelta(days=days)))


DAY = Market(hours_of(JUNE.first_day), PRICES, lambda _: SUN, {"load": np.full(24, 2.0)})


def legs(text, market=DAY):
    position = Position.parse(text, "own.toml")
    rows = Valuation(position, {JUNE: Valued.of(position, market)}, 0.95).by_leg()
    return rows.filter(month="all").to_dicts()


@pytest.mark.parametrize(
    ("text", "margin"),
    [
        (SOLAR, 10 * (30 - 10)),
        (SOLAR + "stop_below_eur_mwh = 0\ngrid_limit_mw = 6", 6 * 30),
        ('[[load]]\nprofile = "x"\nsale_price_eur_mwh = 60', 2 * (24 * 60 - 1170)),
        (SOLAR + '[[agreement]]\nplant = "solar"\nshare = 0.5\nprice_eur_mwh = 40', 5 * (50 + 10)),
        (
            SOLAR
            + '[[agreement]]\nplant = "solar"\nprice_eur_mwh = 40\npaid_in_negative_hours = false',
            100,
        ),
        ("[[agreement]]\nbase_load_mw = 1\nfloor_eur_mwh = 0\ncap_eur_mwh = 70", 10 - 30),
        ('[[agreement]]\nside = "buy"\nbase_load_mw = 1\ncap_eur_mwh = 70', 30),
        ('[[future]]\nside = "buy"\nperiod = "2025-Q2"\nmw = 1\nprice_eur_mwh = 40', 1170 - 960),
        ('[[future]]\nside = "sell"\nperiod = 2026\nmw = 1\nprice_eur_mwh = 40', 0),
        (BATTERY + "wear_eur_mwh = 5", 4 * 10 + 2 * 95),
    ],
)
@pytest.mark.parametrize("periods", [1, 4])
def test_a_legs_margin_by_the_hour_and_the_quarter(text, margin, periods):
    profiles = {"load": np.full(24 * periods, 2 / periods)}
    market = replace(DAY, prices=PRICES.repeat(periods, axis=1), profiles=profiles)
    assert legs(text, market)[-1]["expected_eur"] == pytest.approx(margin)


def test_capture_and_break_even():
    plant, agreement = legs(SOLAR + '[[agreement]]\nplant = "solar"\nprice_eur_mwh = 10')
    assert (plant["volume_mwh"], plant["capture_eur_mwh"]) == pytest.approx((20, 10))
    assert plant["capture_rate"] == pytest.approx(10 / (1170 / 24))
    assert (agreement["break_even_eur_mwh"], agreement["expected_eur"]) == pytest.approx((10, 0))


def test_behind_a_plant_it_stores_what_is_clipped_and_shares_the_limit():
    market = replace(DAY, prices=PRICES.clip(min=30))
    text = SOLAR + "grid_limit_mw = 1\n" + BATTERY + 'behind = "solar"\ncharges_from_grid = false'
    assert legs(text, market)[1]["expected_eur"] == pytest.approx(100 + 50)


def test_each_day_has_its_own_length_and_cycle():
    hours = hours_of(date(2025, 10, 25), 3)
    prices = np.where(local(hours).dt.hour() == 23, 100.0, 0)[None].repeat(2, axis=0)
    assert legs(BATTERY, Market(hours, prices))[0]["expected_eur"] == pytest.approx(3 * 200)


def test_a_schedule_on_a_forecast_gives_the_share_that_later_months_keep():
    mistaken = replace(DAY, foreseen=np.where(np.arange(24) == 22, 200, PRICES))
    text = BATTERY + 'foresight = "forecast"'
    (settled,) = legs(text, mistaken)
    assert (settled["perfect_foresight_eur"], settled["expected_eur"]) == pytest.approx((240, 140))
    (ahead,) = legs(text, replace(DAY, prices=2 * PRICES, backtest=mistaken))
    assert ahead["expected_eur"] == pytest.approx(280)


def test_the_best_hedge_of_a_flat_load_is_to_buy_it():
    prices = np.random.default_rng(0).normal(50, 10, (200, 1)) + np.zeros(720)
    position = Position.parse('[[load]]\nprofile = "x"', "own.toml")
    market = Market(JUNE.hours(), prices, profiles={"load": np.full(720, 3.0)})
    valuation = Valuation(position, {JUNE: Valued.of(position, market)}, 0.95)
    hedge, hedged = valuation.best_hedge(JUNE - 1)
    assert hedge.row(0) == ("2025-06", pytest.approx(-3), pytest.approx(prices.mean()))
    assert hedged["cvar_eur"] == pytest.approx(-3 * 720 * prices.mean())
    worst = np.sort(prices[:, 0])[-10:].mean()
    assert valuation.by_month()["cvar_eur"].to_list() == pytest.approx([-3 * 720 * worst] * 2)
    assert valuation.best_hedge(JUNE)[0].is_empty()


def test_near_months_trade_alone_and_later_ones_as_quarters():
    products = list(traded_products((JUNE - 1).through(JUNE + 10), JUNE - 1))
    assert products == ["2025-06", "2025-07", "2025-08", "2025-09", "2025-Q4", "2026-Q1"]


def test_a_plant_has_the_zones_season_and_weather_but_not_its_growth():
    hours = hours_between(Month(2023, 1).start, Month(2026, 1).start)
    clock = local(hours)
    months = (12 * (clock.dt.year() - 2023) + clock.dt.month()).to_numpy()
    season = np.exp(0.4 * np.cos(2 * np.pi * (months - 6) / 12))
    hourly = pl.DataFrame({"time": hours, "mw": 1_000 * 1.02**months * season})
    shares = [usual_output(hourly, "mw", month)[1] for month in JUNE.through(JUNE + 11)]
    assert (np.mean(shares), shares[0] / shares[6]) == pytest.approx((1, np.exp(0.8)), rel=1e-4)
    for month in (JUNE, JUNE - 24):
        assert output_that_came(hourly, "mw", month, []) == pytest.approx(shares[0], rel=1e-4)
    notes = []
    assert output_that_came(hourly.filter(hours != JUNE.start), "mw", JUNE, notes)[0, 0] == 0
    assert "lacks 1 hours of 2025-06" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it has no legs"),
        ("[[battery]", "not valid TOML"),
        ('zone = "FR"', 'Write "ES" or "PT"'),
        ("[[batery]]", "no 'batery'. Write battery"),
        ("battery = 3", r"Write \[\[battery\]\]"),
        ("[[battery]]\npower_mw = 1", "energy_mwh is missing"),
        (BATTERY + "cycles = 1", "no key 'cycles'. Write cycles_per_day"),
        (
            BATTERY.replace("0.5", "88"),
            "round_trip_efficiency is 88: it must be less than or equal",
        ),
        (BATTERY + "wear_eur_mwh = true", "wear_eur_mwh is True: it must be a valid number"),
        (SOLAR + BATTERY + 'behind = "sola"', "'sola', which is no plant here. Write solar"),
        (SOLAR + 'name = "a"\n' + BATTERY + 'name = "a"', "2 legs have the name 'a'"),
        (SOLAR.replace("1000", "19000"), "not those of the whole plant"),
        ("[[agreement]]\nprice_eur_mwh = 1", "either plant, for pay as produced, or base_load_mw"),
        ("[[agreement]]\nbase_load_mw = 1", "either price_eur_mwh, or floor"),
        ('[[future]]\nperiod = "Q3"', "period is 'Q3': write it as"),
    ],
)
def test_a_mistake_names_its_key_and_the_remedy(text, message):
    with pytest.raises(InputError, match=f"own.toml.*{message}"):
        Position.parse(text, "own.toml")
