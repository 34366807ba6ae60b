from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from scipy.optimize import linprog

from models.errors import MissingDataError
from models.short_term.daily_grid import PRICE
from models.short_term.day_ahead import pooled as pooled_module
from models.short_term.day_ahead.ensemble import WEIGHTS, combined, ensemble, with_dispatch
from models.short_term.day_ahead.lear import week_before
from models.short_term.day_ahead.panel import Panel, panel_of
from models.short_term.day_ahead.pooled import pooled, robust_ridge
from models.short_term.day_ahead.registry import FORECASTERS
from models.short_term.task import TSO_FORECASTS
from tests.models.short_term.daily_market import LONG_DAY, task


def linear_market(days=200, seed=0):
    """A price of 5 EUR/MWh for each GW of residual load, and the panel that hides its last day."""
    generator = np.random.default_rng(seed)
    demand = 28 + 4 * np.sin(np.arange(24) / 4) + generator.normal(size=(days, 1))
    renewables = generator.uniform(4, 16, (days, 1)) + generator.normal(0, 0.5, (days, 24))
    price = 5 * (demand - renewables)
    calendar = np.column_stack([np.eye(7)[np.arange(days) % 7], np.zeros((days, 2))])
    return Panel(price, demand, renewables, demand - renewables, calendar), price


@pytest.mark.parametrize("member", WEIGHTS, ids=lambda member: member.__name__)
def test_each_member_learns_a_linear_supply_curve(member):
    panel, price = linear_market()
    rows = range(196, 200)
    error = np.mean([abs(member(panel.window(728, row + 1)) - price[row]) for row in rows])
    assert error < 0.3 * np.mean([abs(price[row] - price[row - 1]) for row in rows])


def test_a_clue_that_tells_the_price_is_used():
    panel, price = linear_market()
    blind = replace(panel, renewables=0 * price, residual_seen=panel.demand).window(728)
    errors = [abs(pooled(p) - price[-1]).mean() for p in (blind, with_dispatch(blind, price))]
    assert errors[1] < errors[0] / 3


def test_a_price_that_never_moves_is_expected_to_stay():
    panel, price = linear_market(60)
    assert ensemble(replace(panel, price=0 * price).window(728)) == pytest.approx(0, abs=1e-6)


def test_the_ensemble_stops_at_zero_unless_last_week_went_lower():
    panel, low = linear_market(60)[0].window(728), dict.fromkeys(WEIGHTS, np.full(24, -20.0))
    assert combined(panel, low).tolist() == [0] * 24
    panel.price[-3, 5] = -4
    assert combined(panel, low).tolist() == [-4] * 24


def test_a_day_is_standardised_by_the_week_before_it():
    price = linear_market(20)[1]
    mean, spread = week_before(price)
    assert (mean[15, 0], spread[15, 0]) == pytest.approx((price[8:15].mean(), price[8:15].std()))


def test_the_reweighting_leads_to_the_least_absolute_error(monkeypatch):
    monkeypatch.setattr(pooled_module, "_REWEIGHTINGS", 200)
    generator = np.random.default_rng(2)
    regressors = generator.normal(size=(100, 3))
    response = 100 * (regressors @ [1, -2, 0] + generator.standard_cauchy(100))
    dual = linprog(-response, A_eq=regressors.T, b_eq=np.zeros(3), bounds=(-1, 1))
    slopes = robust_ridge(regressors, response, np.ones(100), 0)
    assert abs(response - regressors @ slopes).sum() == pytest.approx(-dual.fun, rel=1e-4)


@pytest.mark.parametrize("with_tso", [True, False])
def test_a_past_row_is_what_its_own_origin_saw(with_tso):
    then, now = (panel_of(task(LONG_DAY + timedelta(days=n)), with_tso=with_tso) for n in (0, 3))
    cut = now.window(728, len(then.price))
    assert np.array_equal(cut.price, then.price, equal_nan=True)
    assert cut.residual[20:] == pytest.approx(then.residual[20:])
    assert cut.residual_seen[20:-1] == pytest.approx(then.residual_seen[20:-1])
    assert cut.clues["cost"] == pytest.approx(then.clues["cost"])


def test_prices_alone_suffice_for_the_model_that_does_without_the_tso():
    full = task(LONG_DAY)
    hourly = full.history.hourly.with_columns(pl.exclude("time", PRICE) * None)
    empty = {name: getattr(full.history, name).clear() for name in ("daily", "monthly")}
    bare = replace(full, history=replace(full.history, hourly=hourly, **empty))
    for model in FORECASTERS:
        if model.needs == TSO_FORECASTS:
            with pytest.raises(MissingDataError, match=r"TSO's demand_.* of 2023-10-29"):
                model.forecast(bare)
        elif model.needs_weather or model.name.endswith("reanalysis"):
            with pytest.raises(MissingDataError, match="No weather"):
                model.forecast(bare)
        else:
            assert np.isfinite(model.forecast(bare)).tolist() == [True] * 25
