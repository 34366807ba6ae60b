import numpy as np
import polars as pl
import pytest
from scipy.special import ndtri

from models.calendar import Month, hour_of_day, hours_between
from models.hybrid.conditions import MODEL_PRICE, UNIT, features_of
from models.hybrid.forest import Past, hourly_percentiles, sampled_prices

MONTH = Month(2024, 6)
TIMES = hours_between((MONTH - 7).start, MONTH.origin)
STEADY = {
    "reservoir_release_mw": 2000.0,
    "solar_mw": 0.0,
    "reservoir_surplus_pu": 0.0,
    "price_fr_eur_mwh": 50.0,
}


def conditions(shape, unit=100.0):
    """The equilibrium never clears low, although the market does whenever there is a surplus."""
    net = np.random.default_rng(len(shape)).uniform(-5000, 10_000, shape)
    series = STEADY | {
        UNIT: unit,
        "net_demand_mw": net,
        MODEL_PRICE: unit * (0.6 + 0.2 * (net > 0)),
    }
    return {name: np.broadcast_to(values, shape) for name, values in series.items()}


def backcast(level=100.0):
    series = conditions((len(TIMES),))
    noise = 10 * np.random.default_rng(5).standard_normal(len(TIMES))
    actual = np.where(series["net_demand_mw"] > 0, level + noise, 0)
    return pl.DataFrame({"time": TIMES, "actual_eur_mwh": actual, **series})


def sampled(rows, unit=100.0, seed=0):
    draws = conditions((30, MONTH.hour_count), unit)
    return draws["net_demand_mw"], sampled_prices(Past.of(rows), MONTH.hours(), draws, 16, seed)


def test_each_draw_takes_the_error_of_its_own_conditions():
    net, prices = sampled(backcast())
    assert prices.shape == (30, 720, 16)
    assert (np.diff(prices) >= 0).all()
    assert (prices[net < -1000] == 0).mean() > 0.97
    levels = np.array([0.1, 0.5, 0.9])
    found = np.quantile(prices[net > 1000], levels)
    np.testing.assert_allclose(found, 100 + 10 * ndtri(levels), atol=1.5)
    assert (hourly_percentiles(prices) == 0).mean() == pytest.approx(1 / 3, abs=0.03)


def test_errors_scale_with_the_draws_fuel_cost():
    net, prices = sampled(backcast(), unit=250.0)
    assert np.median(prices[net > 1000]) == pytest.approx(250, abs=5)


def test_recent_months_weigh_more():
    recent = np.arange(len(TIMES)) >= len(TIMES) // 2
    net, prices = sampled(backcast(np.where(recent, 150, 70)))
    assert (prices[net > 1000] > 110).mean() > 0.55


def test_the_seed_decides_the_sample():
    first, again, other = (sampled(backcast(), seed=seed)[1] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_a_back_cast_that_was_stored_without_conditions_still_gives_prices():
    unknown = {name: pl.lit(None, pl.Float64) for name in (*STEADY, "net_demand_mw")}
    net, prices = sampled(backcast().with_columns(**unknown))
    assert (prices[net < 0] == 0).mean() > 0.9


def test_a_draws_features_are_those_of_the_same_hours_in_the_past():
    draws = conditions((3, MONTH.hour_count))
    alone = features_of(MONTH.hours(), {name: rows[1] for name, rows in draws.items()})
    for name, values in features_of(MONTH.hours(), draws).items():
        np.testing.assert_allclose(values[1], alone[name], atol=1e-3)
    assert np.array_equal(alone["hour"], hour_of_day(MONTH.hours()))
