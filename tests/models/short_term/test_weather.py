"""From runs of weather to wind, solar, demand and prices."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assets.short_term.fitting import Tasks
from models.calendar import Month, hours_between, start_of
from models.errors import MissingDataError
from models.forecast import Forecast
from models.short_term.daily_grid import PRICE, grids
from models.short_term.joining import week_after
from models.short_term.known_weather import CLEARNESS, Weather
from models.short_term.periods import actual_prices
from models.short_term.registry import FORECASTERS
from models.short_term.task import WEEK, origin_of
from models.short_term.weather.expectation import PRIOR_SKILL, Expectation
from models.short_term.weather.gridding import gridded
from models.short_term.weather.steering import Steering
from models.short_term.week.residual_load import residual_load
from models.short_term.week.supply import Curves
from models.simulated_market import simulate_market
from tests.models.short_term.made_up_weather import error, reanalysis, runs
from warehouse.history_tables import HISTORY_TABLES, WEATHER, WEATHER_TABLES
from warehouse.point_in_time.view import PointInTime
from warehouse.point_in_time.weather import WeatherViews
from warehouse.results.short_term import Key

# The week has the day on which the clocks go back.
FIRST = date(2023, 10, 26)
TODAY, DAY = FIRST - timedelta(days=1), timedelta(days=1)


@cache
def market():
    made = simulate_market(Month(2023, 3), Month(2023, 11), seed=5)
    return {name: t.conform(made.get(name, t.empty())) for name, t in HISTORY_TABLES.items()}


def hourly():
    return market()["hourly"]


def task(model="published", horizon="week", **tables):
    return Tasks(market() | tables).of(Key(horizon, model, FIRST))


@cache
def informed():
    return task(weather=runs(hourly(), TODAY, 90))


def came(column):
    return grids(hourly(), [column], FIRST + 7 * DAY, 7)[0]


def test_steps_are_bridged_and_the_later_run_wins_on_the_day_that_skips_an_hour():
    day = date(2024, 3, 31)
    hours = hours_between(start_of(day), start_of(day + DAY))
    early = {"issued_at": hours[0], "time": hours[::3], "temperature_2m_c": np.arange(0, 23, 3.0)}
    late = {"issued_at": hours[1], "time": hours[9:11], "temperature_2m_c": [-1.0, -2.0]}
    rows = pl.concat(map(pl.DataFrame, (early, late))).with_columns(location=pl.lit("a"))
    (grid,) = gridded(rows, day, 1)["temperature_2m_c", "a"]
    expected = [0, 1, 1, *range(2, 9), -1, -2, *range(11, 22), np.nan]
    np.testing.assert_array_equal(grid, expected)


def test_radiation_at_three_hour_steps_becomes_a_share_of_the_clear_sky():
    rows = reanalysis(hourly().with_columns(solar_es_mw=1.0)).gather_every(3)
    halved = rows.with_columns(pl.col("shortwave_radiation_w_m2") / 2)
    assert gridded(halved, FIRST, 2)[CLEARNESS, "middle"] == pytest.approx(0.5, abs=1e-6)


@given(st.integers(-60 * 24 * 12, 60 * 24 * 2))
def test_the_quick_view_is_that_of_the_sql(minutes):
    origin = origin_of(FIRST) + timedelta(minutes=minutes // 10 * 10)
    quick, known = _views()[0], _views()[1].known_at(origin)
    fresh = known["weather"].filter(pl.col("issued_at") > origin - timedelta(hours=36))
    assert quick.fresh(origin).equals(fresh)
    assert quick.reanalysis(origin).equals(known["reanalysis"])


@cache
def _views():
    tables = {"weather": runs(hourly(), TODAY, 5), "reanalysis": reanalysis(hourly())[-1500:]}
    return WeatherViews(tables), PointInTime((t, tables[t.name]) for t in WEATHER_TABLES)


@pytest.mark.parametrize(("subject", "share"), [("wind", 0.3), ("solar", 0.7)])
def test_good_runs_earn_trust_and_beat_climate(subject, share):
    found, actual = Expectation.of(informed(), subject, "es", 200), came(f"{subject}_es_mw")
    assert error(found.expected[-1, 1:], actual) < share * error(found.climate[-1, 1:], actual)
    assert (found.trust[3:] > PRIOR_SKILL[3:8]).all()


def test_runs_that_fail_at_later_leads_lose_their_say_there():
    good, useless = (runs(hourly(), TODAY, 90, shift_days=days) for days in (0, 20))
    near = pl.col("time") < pl.col("issued_at") + 2 * DAY
    mixed = pl.concat([good.filter(near), useless.filter(~near)]).sort(WEATHER.key_names)
    found = Expectation.of(task(weather=mixed), "wind", "es", 200)
    assert found.share[1] < 0.4 < 0.9 < found.share[4:].min()
    assert found.trust[4:].max() < 0.35


def test_with_no_record_the_prior_holds_however_well_reanalysis_fits():
    first = task(weather=runs(hourly(), TODAY, 1), reanalysis=reanalysis(hourly()))
    found = Expectation.of(first, "wind", "es", 200)
    assert error(found.implied[-1, 1:], came("wind_es_mw")) < 500
    assert found.trust[1:] == pytest.approx(PRIOR_SKILL[1:8])
    assert found.share[1:] == pytest.approx(np.sqrt(1 - PRIOR_SKILL[1:8] ** 2))


def test_a_fleet_that_grew_is_followed_and_curtailed_hours_do_not_drag_it_down():
    wind, time = pl.col("wind_es_mw"), pl.col("time")
    grown = wind * pl.when(time > start_of(FIRST - 150 * DAY)).then(1.3).otherwise(1)
    cut = (wind > wind.quantile(0.85)) & (time.dt.ordinal_day() % 2 == 0)
    metered = hourly().with_columns(
        wind_es_mw=pl.when(cut).then(grown / 2).otherwise(grown),
        **{PRICE: pl.when(cut).then(0).otherwise(pl.col(PRICE).clip(1))},
    )
    found = Expectation.of(
        task(hourly=metered, weather=runs(hourly(), TODAY, 200)), "wind", "es", 200
    )
    assert found.implied[-1, 1:].mean() == pytest.approx(1.3 * came("wind_es_mw").mean(), rel=0.05)


def test_a_vendors_own_forecast_goes_first_and_loses_its_bias():
    own = hourly().select("time", expected_wind_pt_mw=pl.col("wind_pt_mw") + 300)
    rows = WEATHER.conform(runs(hourly(), TODAY, 20).select(WEATHER.key_names).join(own, "time"))
    given = task(weather=rows.sort(WEATHER.key_names))
    found = Expectation.of(given, "wind", "pt", 200)
    assert found.implied[-1, 1:] == pytest.approx(came("wind_pt_mw"), abs=25)
    assert not Expectation.of(given, "wind", "es", 200).has_weather


def test_a_supply_curve_gives_back_the_price_of_a_load_and_how_far_it_is_from_those_seen():
    loads = np.random.default_rng(0).uniform(0, 30, (200, 24))
    curves = Curves.of(3 * loads, loads, half_life=50, focus=0)
    price, beyond = curves.at(np.array([199, 199]), np.repeat([[15.3], [45]], 24, axis=1))
    assert price[0] == pytest.approx(45.9, abs=0.5)
    assert (np.abs(beyond[0]) < 0.2).all()
    assert (beyond[1] > 15).all()


def test_weather_makes_the_week_better_and_sharper_and_its_absence_is_said():
    actual, blind = actual_prices(hourly(), WEEK.edges(FIRST)), residual_load(task())
    seeing = residual_load(informed())
    assert len(seeing.mean) == len(seeing.expected["expected_solar_pt_mw"]) == 169
    assert error(seeing.percentile(50), actual) < error(blind.percentile(50), actual)
    widths = [(each.percentile(95) - each.percentile(5)).mean() for each in (seeing, blind)]
    assert widths[0] < widths[1]
    assert (seeing.warnings, "No weather forecast is stored" in blind.warnings[0]) == ([], True)


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (lambda: {"weather": runs(hourly(), TODAY - 2 * DAY, 30)}, "2023-10-23 10:50, is stale"),
        (lambda: {"weather": runs(hourly(), TODAY, 3)}, "not yet two weeks"),
        (lambda: {"reanalysis": reanalysis(hourly())}, "No weather forecast is stored"),
    ],
)
def test_weather_that_cannot_be_used_changes_nothing(tables, said):
    made = residual_load(task(**tables()))
    np.testing.assert_array_equal(made.quantiles, residual_load(task()).quantiles)
    assert said in made.warnings[0]


@pytest.mark.parametrize("horizon", ["day", "week"])
def test_reanalysis_feeds_only_the_model_that_is_named_for_it(horizon):
    (name,) = (name for name in FORECASTERS[horizon] if name.endswith("reanalysis"))
    given = task(name, horizon, reanalysis=reanalysis(hourly()))
    assert Expectation.of(given, "wind", "es", 200).share[1] < 0.4
    FORECASTERS[horizon][name].forecast(given)
    with pytest.raises(MissingDataError, match="No reanalysis"):
        FORECASTERS[horizon][name].forecast(task(name, horizon))


def test_draws_follow_the_weather_and_are_their_own_again_after_two_weeks():
    hours = hours_between(start_of(TODAY), start_of(TODAY + 20 * DAY))
    draws = {
        f"{s}_{z}_mw": np.random.default_rng(1).normal(9_000, 2_000, (50, len(hours)))
        for s in ("wind", "solar", "demand")
        for z in ("es", "pt")
    }
    history = informed().history
    steered = Steering.of(history, informed().weather, TODAY).applied(draws, hours)["wind_es_mw"]
    assert error(steered[:, 24:48].mean(axis=0), came("wind_es_mw")[0]) < 700
    assert steered[:, 24:48].std(axis=0).mean() < 800
    assert steered[:, 14 * 24 + 1 :] == pytest.approx(
        draws["wind_es_mw"][:, 14 * 24 + 1 :], rel=0.01
    )
    assert Steering.of(history, Weather(), TODAY).applied(draws, hours) == draws


def test_the_week_starts_with_the_day_and_does_not_step_at_midnight():
    def flat(price, hours):
        return Forecast.of_quantiles(np.full((hours, 1), price) + np.linspace(-9, 9, 99))

    week = week_after(flat(80.0, 25), flat(50.0, 169))
    np.testing.assert_array_equal(week.quantiles[:25], flat(80.0, 25).quantiles)
    assert np.abs(np.diff(week.mean)).max() < 2.5
    assert 50 < week.mean[-1] < 53


def test_the_week_needs_the_meters():
    bare = task(hourly=hourly().with_columns(wind_es_mw=pl.lit(None, pl.Float64)))
    with pytest.raises(MissingDataError, match="needs wind_es_mw of the last four weeks"):
        residual_load(replace(bare, weather=informed().weather))
