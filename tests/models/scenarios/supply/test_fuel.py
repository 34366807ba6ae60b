from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy import stats

from models.calendar import Month
from models.errors import MissingDataError
from models.scenarios.fuel import driver as fuel
from tests.models.scenarios.supply.markets import DELIVERY, observed_means, request_for
from tests.support import history_at

MONTHS = Month(2021, 2).through(DELIVERY - 2)
MARCH, QUARTER = (date(2023, 3, 1), date(2023, 3, 31)), (date(2023, 1, 1), date(2023, 3, 31))


def history_with(**tables):
    return history_at(tables, DELIVERY.origin)


def monthly(months=MONTHS, **columns):
    return pl.DataFrame({"month": [month.first_day for month in months]}).with_columns(**columns)


def daily(start=date(2021, 2, 1), **columns):
    days = pl.date_range(start, date(2023, 1, 31), eager=True)
    return days.alias("date").to_frame().with_columns(**columns)


def gas_draws(history, month=DELIVERY):
    return fuel.simulate(history, request_for(month, draws=101)).columns["gas_eur_mwh"][:, 0]


def test_coal_is_converted_to_euros_per_mwh_of_heat():
    history = history_with(monthly=monthly(coal_usd_t=139.56), daily=daily(usd_per_eur=1.25))
    assert observed_means(fuel.DRIVER, history, MONTHS[-1])["coal_eur_mwh"] == pytest.approx(16)


def test_european_months_are_moved_to_the_iberian_level():
    history = history_with(
        monthly=monthly(gas_europe_eur_mwh=50.0), daily=daily(date(2022, 6, 1), gas_eur_mwh=45.0)
    )
    prices = [columns["gas_eur_mwh"][0] for columns in fuel.observe(history, MONTHS)]
    np.testing.assert_allclose(prices, 45)


def test_without_iberian_quotes_part_of_the_gas_follows_the_hub_late():
    step = pl.Series([20.0] * (len(MONTHS) - 2) + [50.0, 50.0])
    observed = fuel.observe(history_with(monthly=monthly(gas_europe_eur_mwh=step)), MONTHS[-3:])
    by_hand = [20, 0.6 * 50 + 0.4 * 20, 0.6 * 50 + 0.4 * (5 * 20 + 50) / 6]
    np.testing.assert_allclose([columns["gas_eur_mwh"][0] for columns in observed], by_hand)


def test_iberian_quotes_that_kept_up_with_the_hub_remove_the_lag_after_they_end():
    hub = monthly(gas_europe_eur_mwh=pl.Series([20.0, 20, 20, 60, 60, 60] * 4))
    quotes = daily(month=pl.col("date").dt.month_start()).join(hub, on="month")
    quotes = quotes.select("date", gas_eur_mwh="gas_europe_eur_mwh").head(-184)
    observed = fuel.observe(history_with(monthly=hub, daily=quotes), MONTHS[-6:])
    found = [columns["gas_eur_mwh"][0] for columns in observed]
    np.testing.assert_allclose(found, hub["gas_europe_eur_mwh"].tail(6), rtol=0.02)


def test_a_slipped_decimal_point_moves_neither_the_month_nor_the_forecast():
    quotes = pl.when(date=date(2023, 1, 31)).then(450.0).otherwise(45.0)
    history = history_with(daily=daily(gas_eur_mwh=quotes))
    assert observed_means(fuel.DRIVER, history, MONTHS[-1])["gas_eur_mwh"] == pytest.approx(45)
    assert np.median(gas_draws(history)) == pytest.approx(45)


@pytest.mark.parametrize(
    ("quotes", "centre"),
    [
        ([(date(2023, 1, 31), *MARCH, 81.0)], 54),
        ([(date(2023, 1, 31), *QUARTER, 30.0), (date(2023, 1, 31), *MARCH, 81.0)], 54),
        ([(date(2023, 1, 27), *MARCH, 30.0), (date(2023, 1, 31), *QUARTER, 81.0)], 54),
        ([(date(2023, 1, 10), *MARCH, 81.0)], 16),
        ([(date(2023, 1, 31), date(2023, 2, 1), date(2023, 2, 28), 81.0)], 16),
    ],
    ids=["one", "shortest", "freshest", "too old", "another month"],
)
def test_gas_is_centred_between_the_spot_and_the_future(quotes, centre):
    names = ["trade_date", "delivery_start", "delivery_end", "price_eur_mwh"]
    futures = pl.DataFrame(quotes, schema=names, orient="row")
    history = history_with(daily=daily(gas_eur_mwh=16.0), gas_futures=futures)
    assert np.median(gas_draws(history)) == pytest.approx(centre)


def test_a_years_future_counts_for_far_months_only():
    year = {"delivery_start": date(2023, 3, 1), "delivery_end": date(2024, 2, 29)}
    futures = pl.DataFrame({"trade_date": date(2023, 1, 31), **year, "price_eur_mwh": 81.0})
    history = history_with(daily=daily(gas_eur_mwh=16.0), gas_futures=futures)
    assert np.median(gas_draws(history)) == pytest.approx(16)
    assert np.median(gas_draws(history, DELIVERY + 6)) > 60


def test_far_ahead_a_future_is_the_mean_and_a_spot_price_returns_towards_the_normal():
    year = {"delivery_start": date(2025, 1, 1), "delivery_end": date(2025, 12, 31)}
    futures = pl.DataFrame({"trade_date": date(2023, 1, 31), **year, "price_eur_mwh": 81.0})
    history = history_with(daily=daily(gas_eur_mwh=16.0), gas_futures=futures)
    request = request_for(DELIVERY + 23, draws=200)
    quoted = fuel.simulate(history, request).columns
    assert quoted["gas_eur_mwh"].mean() == pytest.approx(81, rel=0.01)
    assert np.median(quoted["gas_eur_mwh"]) < 0.7 * 81

    spike = pl.when(pl.col("date") >= date(2023, 1, 29)).then(32).otherwise(16)
    unquoted = fuel.simulate(history_with(daily=daily(gas_eur_mwh=spike)), request).columns
    assert np.median(unquoted["gas_eur_mwh"]) == pytest.approx(32 * 0.5**0.35, rel=0.03)


def test_moves_are_students_and_scale_with_the_markets_own():
    swings = pl.Series(40 * np.exp(0.06 * (np.arange(len(MONTHS)) % 2)))
    history = history_with(monthly=monthly(gas_europe_eur_mwh=40.0, coal_usd_t=swings))
    draws = fuel.simulate(history, request_for(draws=101)).columns["coal_eur_mwh"][:, 0]
    # From the middle of January, March starts 43.5 days later.
    scale = 0.06 * np.sqrt(1.5 * (43.5 / 30.437 + 1 / 3))
    expected = stats.t(4, scale=scale).ppf((np.arange(101) + 0.5) / 101)
    np.testing.assert_allclose(np.log(draws / draws[50])[10:-10], expected[10:-10], rtol=0.01)


def test_bands_widen_with_the_lead_and_with_recent_turmoil():
    calm = history_with(monthly=monthly(gas_europe_eur_mwh=40.0))
    prices = pl.Series([40.0] * (len(MONTHS) - 4) + [80.0, 50.0, 40.0, 40.0])
    wild = history_with(monthly=monthly(gas_europe_eur_mwh=prices))
    width = np.log(gas_draws(calm)).std()
    assert np.log(gas_draws(calm, DELIVERY + 6)).std() > 1.5 * width
    assert np.log(gas_draws(wild)).std() > 3 * width


@pytest.mark.parametrize(
    ("tables", "problem"),
    [
        ({}, "no full month"),
        ({"monthly": monthly(MONTHS[:-5], gas_europe_eur_mwh=40.0)}, "ends in 2022-08"),
    ],
)
def test_missing_gas_is_named_with_the_remedy(tables, problem):
    history = history_with(**tables)
    message = f"gas_europe_eur_mwh.*{problem}.*pull.*mibelcast import"
    with pytest.raises(MissingDataError, match=message):
        fuel.simulate(history, request_for())
    assert np.isnan(observed_means(fuel.DRIVER, history, MONTHS[-1])["gas_eur_mwh"])
