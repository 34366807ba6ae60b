"""Every registered model, on a simulated market."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest

from models.calendar import Month, start_of
from models.errors import MissingDataError
from models.forecast import Forecast
from models.market.rules import Rule
from models.short_term.daily_grid import PRICE
from models.short_term.fuel import fuel_prices
from models.short_term.registry import FORECASTERS as ALL
from models.short_term.registry import PREFERRED
from models.short_term.statistical.demand import DEMAND, demand_through
from models.short_term.statistical.inputs import monthly_prices
from models.short_term.statistical.registry import FORECASTERS
from models.short_term.statistical.reverting import daily_means, daily_shapes
from models.short_term.task import DAY, MONTH, TSO_FORECASTS, WEEK, YEAR, Task, origin_of
from models.simulated_market import simulate_market
from tests.support import history_at

LONG_DAY = date(2022, 10, 30)
MODELS = {model.name: model for model in FORECASTERS}
every_model = pytest.mark.parametrize(
    ("model", "horizon"),
    [pytest.param(m, h, id=f"{m.name}-{h.name}") for m in FORECASTERS for h in m.horizons],
)


@cache
def tables():
    market = simulate_market(Month(2018, 8), Month(2022, 11), seed=7)
    foreseen = (pl.col(name.replace("_forecast", "")).alias(name) for name in TSO_FORECASTS)
    return market | {"hourly": market["hourly"].with_columns(foreseen)}


@cache
def history_before(day):
    return history_at(tables(), origin_of(day))


def task_with(horizon, *changes, day=LONG_DAY):
    history = history_before(day)
    return Task(replace(history, hourly=history.hourly.with_columns(*changes)), horizon, day)


def known_prices(prices):
    return pl.when(pl.col(PRICE).is_not_null()).then(prices).alias(PRICE)


def days_ago(days):
    return start_of(LONG_DAY - timedelta(days=days))


def median_of(made):
    return made.percentile(50) if isinstance(made, Forecast) else made


@every_model
def test_holes_negative_prices_and_a_clock_change_give_a_sound_forecast(model, horizon):
    hole = pl.col("time").is_between(days_ago(4), days_ago(3))
    task = task_with(horizon, pl.when(~hole).then(pl.col(PRICE) - 70))
    past = task.history.hourly[PRICE]
    made = model.forecast(task)
    median = median_of(made)
    assert past.min() < 0
    assert len(median) == {DAY: 25, WEEK: 169, MONTH: 30, YEAR: 12}[horizon]
    assert past.min() <= median.mean() <= past.max()
    if horizon != DAY:
        assert (np.diff(made.quantiles) >= 0).all()
        assert (made.percentile(95) > made.percentile(5)).any()


@every_model
def test_a_price_that_stays_at_zero_is_forecast_as_zero(model, horizon):
    made = model.forecast(task_with(horizon, known_prices(pl.lit(0.0))))
    # Only the year's forecast follows fuel costs whatever prices did.
    assert median_of(made) == pytest.approx(0, abs=5 if model.name == "cost_anchored" else 0.01)


@every_model
def test_a_short_history_is_refused(model, horizon):
    task = task_with(horizon, pl.when(pl.col("time") >= days_ago(3)).then(PRICE))
    with pytest.raises(MissingDataError, match=r"needs .* Pull or import"):
        model.forecast(task)


@pytest.mark.parametrize("model", [m for m in FORECASTERS if m.needs], ids=lambda m: m.name)
def test_the_day_models_learn_a_supply_curve(model):
    demand, wind, solar = map(pl.col, TSO_FORECASTS)
    curve = (demand - wind - solar) / 400
    task = task_with(DAY, known_prices(curve), day=date(2022, 10, 27))
    truth = task.history.hourly.tail(24).select(curve).to_series().to_numpy()
    assert np.abs(model.forecast(task) - truth).mean() < 0.5 * truth.std()


def test_a_missing_tso_forecast_is_named():
    wind = TSO_FORECASTS[1]
    task = task_with(DAY, pl.when(pl.col("time") < days_ago(0)).then(wind))
    with pytest.raises(MissingDataError, match=f"TSO's {wind} of 2022-10-30"):
        MODELS["svr_linear"].forecast(task)


def test_published_models_have_their_horizon_and_need_no_tso_forecast():
    for horizon in (WEEK, MONTH, YEAR):
        model = ALL[horizon.name][PREFERRED[horizon.name][0]]
        assert horizon in model.horizons
        assert not model.needs


def test_monthly_prices_are_those_of_whole_calendar_months():
    number = pl.col("time").dt.convert_time_zone("Europe/Madrid").dt.month().cast(pl.Float64)
    assert monthly_prices(task_with(YEAR, known_prices(number)), 3, 3).tolist() == [7, 8, 9]


def test_demand_ahead_repeats_a_weekly_pattern():
    weekday = pl.col("time").dt.convert_time_zone("Europe/Madrid").dt.weekday()
    pattern = pl.when(pl.col(DEMAND).is_not_null()).then(30e3 - 5e3 * (weekday == 7))
    demand = demand_through(task_with(WEEK, pattern.alias(DEMAND)), 400, 7)
    assert demand[-7:].mean(axis=1) == pytest.approx([25e3, *[30e3] * 6], rel=0.005)


def test_dearer_gas_raises_the_year_only_once_the_gas_cap_has_ended():
    task = task_with(YEAR)

    def with_gas_at(price):
        latest = pl.col("date") > LONG_DAY - timedelta(days=3)
        gas = pl.when(latest).then(price).otherwise("gas_eur_mwh").alias("gas_eur_mwh")
        history = replace(task.history, daily=task.history.daily.with_columns(gas))
        assert fuel_prices(history, task.end, 1)["gas_eur_mwh"] == [price]
        return MODELS["cost_anchored"].forecast(replace(task, history=history)).percentile(50)

    usual = task.history.daily["gas_eur_mwh"][-1]
    rise = with_gas_at(2.5 * usual) / with_gas_at(2 * usual)
    # As announced at this origin, the cap ends with May, the seventh month.
    assert rise[:2].max() < 1.02 < 1.06 < rise[7:].min()


@pytest.mark.parametrize(("name", "horizon"), [("reverting", WEEK), ("cost_anchored", YEAR)])
def test_a_tax_in_the_settings_raises_the_forecast(name, horizon):
    task, tax = task_with(horizon), Rule("generation_tax_pu", 0.4, date(2022, 10, 1), LONG_DAY)
    usual, taxed = (MODELS[name].forecast(t).mean for t in (task, replace(task, rules=(tax,))))
    assert taxed.mean() > 1.01 * usual.mean()


def test_a_spike_fades_as_such_spikes_did_before():
    means = np.full(2000, 50.0)
    for day, shock in enumerate(np.random.default_rng(0).normal(0, 5, 1999)):
        means[day + 1] += 0.6 * (means[day] - 50) + shock
    means[-1] = 70
    ahead = daily_means(np.tile(means[:, None], 24), np.ones(2000), date(2021, 10, 1), 10)[-1]
    # Weekday and season are estimated too, from noise.
    assert np.abs(ahead - 50 - 20 * 0.6 ** np.arange(1, 11)).mean() < 2
    assert ahead[0] == pytest.approx(62, abs=2)


def test_each_day_type_keeps_its_own_shape():
    day_types = np.resize([0, 0, 0, 0, 0, 1, 2], 707)
    shapes = np.outer([10, 4, -2], np.sin(np.arange(24) * np.pi / 12))[day_types]
    assert daily_shapes(50 + shapes[:700], day_types)[-1] == pytest.approx(shapes[700:], abs=0.1)
