import runpy
from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from models.calendar import MARKET_TIME_ZONE, hour_of_day
from models.contenders.benchmarks.futures import FUTURES
from models.contenders.benchmarks.recent import recent_profile
from models.contenders.benchmarks.reference import REFERENCE
from models.errors import MissingDataError
from tests.models.contenders.benchmarks.markets import (
    DELIVERY,
    FIRST,
    PRICE,
    evidence_of,
    hourly_tables,
    simulated_tables,
)
from tests.support import SHARED, history_at, needs_shared

CLOCK = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE)
MONTHS_PASSED = 12 * (CLOCK.dt.year() - FIRST.year) + CLOCK.dt.month() - FIRST.number


def quotes(prices):
    rows = [
        {
            "trade_date": (month - 1).first_day - timedelta(days=1),
            "delivery_start": month.first_day,
            "delivery_end": (month + 1).first_day - timedelta(days=1),
            "price_eur_mwh": float(price),
        }
        for month, price in prices.items()
    ]
    return {"power_futures": pl.DataFrame(rows)}


@needs_shared
def test_the_reference_is_that_of_the_scoring_script():
    script = runpy.run_path(str(SHARED / "tools" / "score.py"))
    prices = simulated_tables()["hourly"].select(CLOCK.dt.cast_time_unit("ns"), PRICE)
    expected = script["reference"](
        prices.to_pandas().set_index("time")[PRICE], script["pd"].Period(str(DELIVERY))
    )
    forecast = REFERENCE.forecast(evidence_of(simulated_tables()))
    np.testing.assert_allclose(forecast.quantiles, expected, rtol=0, atol=1e-9)


def test_the_reference_adds_its_past_errors_to_the_last_profile():
    # The price climbs by 10 a month, so the profile of two months before is always 20 short.
    tables = hourly_tables(10 * MONTHS_PASSED + CLOCK.dt.hour())
    forecast = REFERENCE.forecast(evidence_of(tables))
    np.testing.assert_allclose(forecast.percentile(50), 170 + hour_of_day(DELIVERY.hours()))


def test_the_profile_reaches_back_to_the_last_known_prices():
    hourly = hourly_tables(MONTHS_PASSED)["hourly"].filter(pl.col("time") < (DELIVERY - 2).start)
    history = history_at({"hourly": hourly}, DELIVERY.origin)
    np.testing.assert_allclose(recent_profile(history, DELIVERY), 14)


def test_the_reference_needs_a_past_error():
    with pytest.raises(MissingDataError, match="three months of prices"):
        REFERENCE.forecast(evidence_of(hourly_tables(pl.lit(50), first=DELIVERY - 2)))


def test_futures_do_not_apply_without_a_quote():
    tables = hourly_tables(pl.lit(50)) | quotes({DELIVERY - 1: 60})
    assert FUTURES.forecast(evidence_of(tables)) is None


def test_futures_put_the_recent_shape_on_the_quote_and_scale_past_errors_to_it():
    # Past quotes of 100 missed by 10 either way.
    past = dict.fromkeys((DELIVERY - 13).through(DELIVERY - 2), 100)
    tables = hourly_tables(78.5 + 20 * (MONTHS_PASSED % 2) + CLOCK.dt.hour())
    forecast = FUTURES.forecast(evidence_of(tables | quotes(past | {DELIVERY: 200})))
    hours = hour_of_day(DELIVERY.hours())
    np.testing.assert_allclose(forecast.mean, 200 + hours - hours.mean())
    np.testing.assert_allclose(forecast.percentile(75) - forecast.mean, 20, atol=0.5)
    np.testing.assert_allclose(forecast.percentile(25) - forecast.mean, -20, atol=0.5)


def test_a_first_quote_borrows_the_errors_of_the_recent_mean():
    forecast = FUTURES.forecast(evidence_of(simulated_tables() | quotes({DELIVERY: 90})))
    assert forecast.mean.mean() == pytest.approx(90)
    assert (forecast.percentile(95) > forecast.percentile(5) + 10).all()
