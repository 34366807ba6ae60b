from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from models.errors import FitError, MissingDataError
from models.market.fleet import Block, Fleet
from models.market.terms import Terms
from models.short_term.neural import dispatch
from models.short_term.neural.dispatch import dispatch_prices, solve_day, terms_on
from models.short_term.neural.dispatch_inputs import dispatch_inputs
from models.short_term.task import DAY, origin_of
from solvers.errors import SolverError
from tests.models.short_term.neural.made_up import blanked, changed, history_for, task_on

FIRST_DAY = date(2023, 10, 29)
END = FIRST_DAY + timedelta(days=1)


def gas_only_prices(demand_mw):
    """At full load, 10 GW cost 20 / 0.5 + 2 = 42 EUR/MWh, and 10 GW more cost 52."""
    blocks = tuple(Block(0, "ccgt", "independents", 10, efficiency) for efficiency in (0.5, 0.4))
    given = {"demand_es_mw": demand_mw, "gas_eur_mwh": 20, "thermal_availability_pu": 1}
    drivers = defaultdict(lambda: np.zeros(24), {k: np.full(24, v) for k, v in given.items()})
    return solve_day(Fleet(("independents",), blocks), Terms(0, 180, 0, 0, 0, 0, 0), drivers)


@pytest.mark.parametrize(("demand_mw", "price"), [(5_000, 42), (15_000, 52), (25_000, 180)])
def test_a_flat_day_clears_at_the_marginal_cost_with_no_markup(demand_mw, price):
    assert gas_only_prices(demand_mw).mean() == pytest.approx(price, abs=0.02)


def test_each_separate_peak_pays_for_a_start():
    def earnings_above_cost(peak_hours):
        demand = np.where(np.isin(np.arange(24), peak_hours), 6_000, 5_000)
        return demand @ (gas_only_prices(demand) - 42)

    # A start costs 0.6 × 0.8 reference costs. Its price is recovered in the peak it serves.
    start = 0.6 * 0.8 * (20 / 0.53 + 2)
    assert earnings_above_cost([8, 9]) == pytest.approx(1_000 * start, rel=0.1)
    assert earnings_above_cost([8, 20]) == pytest.approx(2_000 * start, rel=0.1)


def test_rules_change_on_their_day_and_not_before_they_are_announced():
    before, first = date(2022, 6, 14), date(2022, 6, 15)
    assert terms_on(before, origin_of(before)).capped_share == 0
    assert terms_on(first, origin_of(first)) == Terms(-500, 4000, 0, 0, 2.34, 40, 1)
    assert terms_on(first, origin_of(date(2022, 5, 1))).capped_share == 0


def test_a_past_day_has_the_inputs_that_it_had_at_its_own_origin():
    then = dispatch_inputs(history_for(FIRST_DAY), END, 1)
    later = dispatch_inputs(history_for(FIRST_DAY + timedelta(days=10)), END + timedelta(10), 11)
    for name, values in then.items():
        np.testing.assert_allclose(later[name][:1], values, err_msg=name)


def test_more_wind_lowers_the_price_although_the_day_was_solved_before():
    task = task_on(DAY, FIRST_DAY)
    windy = changed(task, pl.col("wind_forecast_es_mw") + 8_000)
    usual = dispatch_prices(task.history, END, 1)
    assert dispatch_prices(windy.history, END, 1).mean() < usual.mean() - 1


def test_only_wanted_days_with_inputs_are_priced():
    wanted = np.isin(np.arange(200), [0, 190, 199])
    prices = dispatch_prices(history_for(FIRST_DAY), END, 200, wanted)
    assert np.flatnonzero(np.isfinite(prices).all(axis=1)).tolist() == [190, 199]


def test_it_does_without_france_and_portugal():
    task = blanked(task_on(DAY, FIRST_DAY), "^.*_(fr|pt)_.*$")
    assert dispatch_inputs(task.history, END, 1)["line_fr_mw"].max() == 0
    assert np.isfinite(dispatch_prices(task.history, END, 1)).all()


def test_missing_inputs_are_named():
    history = blanked(task_on(DAY, FIRST_DAY), "nuclear_es_mw", first=-40).history
    history = replace(history, daily=history.daily.clear(), monthly=history.monthly.clear())
    with pytest.raises(MissingDataError, match="gas_eur_mwh, nuclear_es_mw"):
        dispatch_prices(history, END, 1)


def test_a_failed_solve_names_its_day(monkeypatch):
    def fail(*_):
        raise SolverError("it stalled")

    monkeypatch.setattr(dispatch, "solve_market", fail)
    unseen = changed(task_on(DAY, FIRST_DAY), pl.col("demand_forecast_es_mw") + 123)
    with pytest.raises(FitError, match=r"2023-10-29 .* it stalled"):
        dispatch_prices(unseen.history, END, 1)
