from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl
import pytest

from models.contenders.benchmarks.bounds import bounded
from models.contenders.benchmarks.features import features
from models.contenders.benchmarks.registry import BENCHMARKS
from models.errors import FitError, MissingDataError
from models.forecast import LEVELS
from tests.models.contenders.benchmarks.markets import (
    DELIVERY,
    PRICE,
    WEATHER,
    evidence_of,
    hourly_tables,
    outlook_of,
    pinball,
    simulated_column,
    simulated_tables,
)
from tests.support import history_at

NAMED = {contender.name: contender for contender in BENCHMARKS}
FITTED = [name for name in NAMED if name not in {"reference", "futures", "learned"}]


@cache
def least_evidence():
    """Three examples and the required hourly series, with a hole of ten days."""
    hole = pl.col("time").dt.ordinal_day().is_between(340, 349)
    hourly = simulated_tables()["hourly"].select("time", PRICE, *WEATHER).filter(~hole)
    return evidence_of({"hourly": hourly}, limits=(0.0, 180.3))


@cache
def forecast_of(name):
    return NAMED[name].forecast(least_evidence())


def test_the_names_are_those_of_the_comparison():
    assert [contender.name for contender in BENCHMARKS] == [
        *("reference", "futures", "tf_constant", "tf_garch", "tf_egarch", "tf_aparch"),
        *("bm1", "bm2", "bm3", "bm4", "boosting", "learned"),
    ]


@pytest.mark.parametrize("name", FITTED)
def test_the_least_evidence_gives_ordered_percentiles_within_the_limits(name):
    quantiles = forecast_of(name).quantiles
    assert quantiles.shape == (DELIVERY.hour_count, 99)
    assert (np.diff(quantiles) >= 0).all()
    assert 0 <= quantiles.min() < quantiles.max() <= 180.3


@pytest.mark.parametrize("name", FITTED)
def test_no_benchmark_is_a_straw_man(name):
    actual = simulated_column(DELIVERY, PRICE)[:, None]
    loss, yardstick = (
        pinball(actual - forecast_of(model).quantiles, LEVELS).mean()
        for model in (name, "reference")
    )
    assert loss < 1.25 * yardstick


@pytest.mark.parametrize("name", ["tf_egarch", "boosting"])
def test_the_models_that_draw_at_random_repeat_themselves(name):
    again = NAMED[name].forecast(replace(least_evidence(), _computed={}))
    np.testing.assert_array_equal(again.quantiles, forecast_of(name).quantiles)


def test_an_examples_features_are_those_known_at_its_own_origin():
    outlook = outlook_of(DELIVERY - 3)
    then, now = (
        features(history_at(simulated_tables(), origin), outlook)
        for origin in (outlook.month.origin, DELIVERY.origin)
    )
    assert np.isfinite(then).all()
    np.testing.assert_array_equal(now, then)


@pytest.mark.parametrize(("lowest", "floor"), [(-3.0, -3.0), (20.0, 0.0)])
def test_percentiles_are_sorted_and_stop_at_the_lowest_price_or_zero(lowest, floor):
    evidence = evidence_of(hourly_tables(pl.lit(lowest)))
    forecast = bounded(np.array([[5000.0, -90.0, 7.0]]), evidence)
    assert forecast.quantiles.tolist() == [[floor, 7, 4000]]


def test_percentiles_that_are_not_finite_are_a_failed_fit():
    with pytest.raises(FitError, match="not finite"):
        bounded(np.array([[1.0, np.nan]]), least_evidence())


@pytest.mark.parametrize("name", ["bm1", "bm4", "boosting"])
def test_a_regression_without_examples_fails(name):
    with pytest.raises(FitError, match="No finished month"):
        NAMED[name].forecast(evidence_of(hourly_tables(pl.lit(50)), months=0))


def test_the_transfer_function_names_missing_demand():
    with pytest.raises(MissingDataError, match="weeks of prices and demand"):
        NAMED["tf_constant"].forecast(evidence_of(hourly_tables(pl.lit(50))))
