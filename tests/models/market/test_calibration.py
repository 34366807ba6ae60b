from dataclasses import replace
from datetime import timedelta
from functools import cache
from itertools import count

import numpy as np
import polars as pl
import pytest

from models.calendar import Month
from models.errors import MissingDataError
from models.market.behaviour import parameters_for
from models.market.calibration import calibrate, calibration_months, past_month, recency_of
from models.market.case import setting_of, strategic_companies
from models.market.dispatch import MarketModel
from solvers.equilibrium.solve import compile_structure, solve_market
from solvers.errors import SolverError
from tests.models.market.cases import MONTH, SETTINGS, behaviour_at, drivers_of, history
from warehouse.history_tables import HOURLY

PAST = Month(2024, 4).through(Month(2024, 8))
LAST = PAST[-1]
TRUTH = {"theta": 1.0, "water_value": 1.0, "gas_markup": 0.8, "supply_offset": -0.8}


@cache
def observed():
    gas, inflow = (20, 55, 30, 45, 35), (5_000, 2_000, 4_000, 1_500, 3_000)
    return {
        month: drivers_of(month, seed, gas_eur_mwh=gas[seed], inflow_es_mw=inflow[seed])
        for seed, month in enumerate(PAST)
    }


def behaviour_with(spreads):
    return behaviour_at(strategic_companies(history(), SETTINGS), lambda name: spreads.get(name, 0))


def cleared(month, drivers, behaviour):
    setting = setting_of(month, history(), SETTINGS)
    model = MarketModel(setting, behaviour, compile_structure(setting.structure), ["piqp"])
    dispatch = model.solve(drivers)
    columns = ("price_es_eur_mwh", "hydro_es_mw")
    hourly = {name: dispatch.by_state[name][dispatch.state_of_hour] for name in columns}
    return pl.DataFrame({"time": month.hours(), **hourly})


def record_of(spreads, months=PAST):
    """What a market with this behaviour would have published."""
    return pl.concat(cleared(m, observed()[m], behaviour_with(spreads)) for m in months)


def history_with(hourly):
    return replace(history(), hourly=HOURLY.conform(hourly))


def fit(hourly, settings=SETTINGS):
    return calibrate(history_with(hourly), observed(), settings, ["piqp"])


def mean_gap(first, second):
    return np.abs(np.asarray(first) - np.asarray(second)).mean()


@pytest.fixture(scope="module")
def record():
    return record_of(TRUTH)


@pytest.fixture(scope="module")
def fitted(record):
    return fit(record)


def test_prices_made_by_known_parameters_are_recovered(record, fitted):
    prices = record["price_es_eur_mwh"]
    before = mean_gap(record_of({})["price_es_eur_mwh"], prices)
    assert before > 5
    assert mean_gap(np.concatenate(fitted.backcast()), prices) < 0.1 * before


def test_the_fit_carries_over_to_a_month_that_it_has_not_seen(fitted):
    drivers = drivers_of(seed=9, gas_eur_mwh=40)
    true, prior, found = (
        cleared(MONTH, drivers, behaviour)["price_es_eur_mwh"]
        for behaviour in (behaviour_with(TRUTH), behaviour_with({}), fitted.behaviour)
    )
    assert mean_gap(found, true) < 0.15 * mean_gap(prior, true)


def test_the_fit_names_every_parameter_and_keeps_the_positive_ones_so(fitted):
    priors = parameters_for(strategic_companies(history(), SETTINGS))
    assert list(fitted.behaviour) == list(priors)
    assert min(fitted.behaviour[name] for name, prior in priors.items() if prior.positive) > 0


def test_a_market_that_follows_the_priors_leaves_them_alone():
    found = fit(record_of({}, [LAST])).behaviour
    assert found == pytest.approx(behaviour_with({}), rel=0.01, abs=0.01)


def test_a_few_spikes_do_not_steer_the_fit(record, fitted):
    spike = pl.when(pl.int_range(pl.len()) % 100 == 0).then(3_000)
    spiked = fit(record.with_columns(price_es_eur_mwh=spike.otherwise("price_es_eur_mwh")))
    # Least squares would lift the prices by about 30.
    assert mean_gap(np.concatenate(spiked.backcast()), np.concatenate(fitted.backcast())) < 2


def test_recent_months_weigh_more_and_prices_alone_suffice():
    dear, cheap = record_of({"gas_markup": 1}, PAST[:1]), record_of({"gas_markup": -1}, [LAST])
    brief = SETTINGS.model_copy(update={"calibration_half_life_months": 1})
    old, recent = fit(pl.concat([dear, cheap]).drop("hydro_es_mw"), brief).backcast()
    old_gap = mean_gap(old, dear["price_es_eur_mwh"])
    assert mean_gap(recent, cheap["price_es_eur_mwh"]) < 0.3 * old_gap


def test_a_trial_step_that_cannot_be_solved_is_recorded_and_shortened(record, monkeypatch):
    calls = count()

    def failing_once(*arguments):
        if next(calls) == len(PAST):
            raise SolverError("piqp ran out of iterations")
        return solve_market(*arguments)

    monkeypatch.setattr("models.market.calibration.solve_market", failing_once)
    found = fit(record)
    assert found.failures == ["Step 1 of the calibration was not taken: piqp ran out of iterations"]
    assert mean_gap(np.concatenate(found.backcast()), record["price_es_eur_mwh"]) < 2


def test_incomplete_hours_are_left_out_of_the_fit_but_keep_their_place(record):
    drivers = drivers_of(LAST)
    drivers["wind_es_mw"][10:20] = np.nan
    past = past_month(LAST, drivers, history_with(record.head(-5)), SETTINGS)
    assert past.hours.tolist() == [*range(10), *range(20, 739)]
    assert np.array_equal(past.price, record["price_es_eur_mwh"].tail(744).gather(past.hours))
    assert len(past.case.states.of_hour) == 744
    assert np.isfinite(past.case.wind).all()


def test_an_unfinished_month_is_fitted_on_its_whole_days_and_weighs_as_many(record):
    metered = record.with_columns(demand_es_mw=1.0, wind_es_mw=1.0, solar_es_mw=1.0)
    known = replace(history_with(metered), origin=LAST.start + timedelta(days=10, hours=11))
    july, august = (past_month(m, drivers_of(m), known, SETTINGS) for m in PAST[-2:])
    assert august.hours.tolist() == list(range(240))
    assert len(august.case.states.of_hour) == 744
    assert np.isnan(august.hydro_gw)
    half_life = SETTINGS.calibration_half_life_months
    assert recency_of([july, august], SETTINGS) == pytest.approx(
        [0.5 ** (10 / 31 / half_life), 10 / 31]
    )


def test_a_month_with_half_its_prices_is_skipped(record):
    assert past_month(LAST, drivers_of(LAST), history_with(record.head(-372)), SETTINGS) is None


def test_without_prices_the_window_and_the_remedy_are_named():
    with pytest.raises(
        MissingDataError, match=r"2024-04 to 2024-08 has price_es_eur_mwh.*mibelcast import"
    ):
        fit(HOURLY.empty())


def test_the_window_ends_with_the_last_month_finished_at_the_origin():
    settings = SETTINGS.model_copy(update={"calibration_months": 5})
    assert calibration_months(history(), settings) == PAST
