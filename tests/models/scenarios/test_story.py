"""Draws that start from the present and run through many months."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest
import scipy

from models.calendar import MADRID, Month
from models.market.case import setting_of
from models.market.settings import MarketSettings
from models.sampling import midpoints
from models.scenarios.driver import Request
from models.scenarios.registry import DRIVERS, observe_so_far
from models.scenarios.story import chapters
from models.scenarios.weather.arma import Arma
from models.scenarios.weather.spells import Spell
from tests.models.scenarios.supply.markets import simulated_tables
from tests.support import history_at
from warehouse.merging.builtin_fleet import builtin_fleet

MARCH = Month(2023, 3)
ORIGIN = datetime(2023, 3, 14, 11, tzinfo=MADRID).astimezone(UTC)
NOW = 13 * 24 + 11


@cache
def history():
    return history_at(simulated_tables(), ORIGIN)


@cache
def story():
    return [chapter.drivers for chapter in chapters(history(), MARCH + 3, 120, seed=3)]


def lately(column, value, days=2):
    recent = pl.col("time") >= ORIGIN - timedelta(days=days)
    hourly = history().hourly
    changed = pl.when(recent & pl.col(column).is_not_null()).then(value).otherwise(column)
    return replace(history(), hourly=hourly.with_columns(changed.alias(column)))


def drawn(driver, known, column, month=MARCH):
    percentiles = dict.fromkeys(DRIVERS[driver].factors, midpoints(60))
    return DRIVERS[driver].simulate(known, Request(month, percentiles, 0)).columns[column]


def test_no_month_depends_on_how_many_follow():
    (first, second) = chapters(history(), MARCH + 1, 120, seed=3)
    for short, long in zip((first.drivers, second.drivers), story(), strict=False):
        assert all(np.array_equal(short[name], long[name]) for name in long)


@pytest.mark.parametrize(
    ("column", "least"),
    [("gas_eur_mwh", 0.8), ("co2_eur_t", 0.8), ("reservoir_es_gwh", 0.6), ("inflow_es_mw", 0.3)],
)
def test_a_draw_that_is_high_in_one_month_is_high_in_the_next(column, least):
    may, june = (month[column].mean(axis=1) for month in story()[2:])
    assert least < scipy.stats.spearmanr(may, june).statistic < 0.999


def test_each_draws_reservoir_carries_over_what_its_rivers_brought_and_its_turbines_left():
    april, may = story()[1:3]
    stored = may["reservoir_es_gwh"][:, 0] - april["reservoir_es_gwh"][:, 0]
    balance = (april["inflow_es_mw"] - april["usual_release_es_mw"])[:, 0] * 720 / 1000
    assert np.median(stored - balance) == pytest.approx(0, abs=0.2 * balance.std())
    assert np.corrcoef(stored, balance)[0, 1] > 0.7


def test_the_wind_does_not_jump_at_the_turn_of_the_month():
    april, may = (month["wind_es_mw"] for month in story()[1:3])
    within, across = np.abs(np.diff(may)).mean(), np.abs(may[:, 0] - april[:, -1]).mean()
    assert across < 2 * within


@pytest.mark.parametrize("mw", [1_000.0, 15_000.0])
def test_the_wind_starts_as_it_blows_and_forgets_that(mw):
    wind, usual = drawn("wind", lately("wind_es_mw", mw), "wind_es_mw"), story()[0]["wind_es_mw"]
    assert wind[:, NOW].mean() == pytest.approx(mw, abs=1_000)
    assert wind[:, NOW].std() < 0.4 * wind[:, -1].std()
    assert wind[:, -48:].mean() == pytest.approx(usual[:, -48:].mean(), rel=0.2)


def test_a_reactor_that_is_out_returns_within_four_weeks():
    known = lately("nuclear_es_mw", 3_000.0)
    march, april = (drawn("outage", known, "nuclear_es_mw", month) for month in (MARCH, MARCH + 1))
    assert (march[:, NOW] == 3_000).all()
    assert 0.2 < (march[:, -1] == 3_000).mean() < 0.6
    assert (march[april[:, 0] == 3_000, -1] == 3_000).all()
    assert not (april[:, 15 * 24 :] == 3_000).any()


def test_the_rivers_and_the_stock_are_those_of_this_week():
    before = drawn("hydro", history(), "run_of_river_es_mw").mean()
    in_spate = lately("hydro_es_mw", pl.col("hydro_es_mw") + 3_000, days=6)
    assert drawn("hydro", in_spate, "run_of_river_es_mw").mean() > before + 2_000

    stock, last = pl.col("reservoir_es_gwh"), pl.col("week") == pl.col("week").max()
    weekly = history().weekly.with_columns(
        pl.when(last).then(stock + 600).otherwise(stock).name.keep()
    )
    fuller = replace(history(), weekly=weekly)
    gain = drawn("hydro", fuller, "reservoir_es_gwh") - drawn(
        "hydro", history(), "reservoir_es_gwh"
    )
    assert 600 < gain.mean() < 1_200


def test_the_unfinished_month_is_as_measured_and_then_repeats_four_weeks_before():
    so_far, hourly = observe_so_far(history()), history().hours_of(MARCH)
    february = history().hours_of(MARCH - 1)["wind_es_mw"].to_numpy()
    assert all(np.isfinite(v).all() and len(v) == MARCH.hour_count for v in so_far.values())
    assert so_far["wind_es_mw"][:NOW] == pytest.approx(hourly["wind_es_mw"][:NOW].to_numpy())
    assert so_far["wind_es_mw"][NOW:672] == pytest.approx(february[NOW:])
    gas = history().daily.filter(pl.col("date") >= date(2023, 3, 1))["gas_eur_mwh"]
    assert so_far["gas_eur_mwh"][0] == pytest.approx(gas.mean())


def test_a_spell_fades_as_an_autoregression_does():
    hours = MARCH.hour_count
    arma = Arma(np.full(hours, 0.9), np.zeros(hours), np.zeros(hours), np.ones(hours))
    draws = 100 + 10 * arma.unit_paths(4_000, np.random.default_rng(0))
    spell = Spell(MARCH.start + timedelta(hours=5), 1, np.array([1.2]))
    later, steps = spell.continued(draws, MARCH, arma)[:, 5:10], np.arange(1, 6)
    assert later.mean(axis=0) == pytest.approx(100 + 20 * 0.9**steps, abs=0.5)
    assert later.std(axis=0) == pytest.approx(10 * np.sqrt(1 - 0.81**steps), rel=0.05)


def test_batteries_grow_beyond_next_month_as_in_the_last_year():
    days = [date(2022, 3, 1), date(2023, 3, 1)]
    capacity = pl.DataFrame({"date": days, "battery_capacity_es_mw": [400.0, 1_000.0]})
    known = history_at({"capacity": capacity, "fleet": builtin_fleet()}, MARCH.start)
    months = (MARCH - 2, MARCH + 1, MARCH + 7)
    assert [setting_of(m, known, MarketSettings()).battery_gw[0] for m in months] == [0.4, 1.0, 1.3]
