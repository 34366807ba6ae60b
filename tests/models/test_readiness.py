from datetime import timedelta

import polars as pl
import pytest

from models.calendar import Month, hours_between
from models.errors import MissingDataError
from models.readiness import REQUIRED_HOURLY, late_series, require_inputs, training_months
from models.simulated_market import simulate_market
from tests.support import history_at

DELIVERY = Month(2024, 6)
LAST = Month(2024, 4)


def tables_of(months, **replaced):
    """So many months of every required series up to the origin."""
    first = LAST - (months - 1)
    hours = hours_between(first.start, LAST.end).to_frame()
    hourly = hours.with_columns(**dict.fromkeys(REQUIRED_HOURLY, 100.0) | replaced)
    days = [month.first_day for month in first.through(LAST)]
    return {"hourly": hourly, "monthly": pl.DataFrame({"month": days, "gas_europe_eur_mwh": 30.0})}


def history_of(months, **replaced):
    return history_at(tables_of(months, **replaced), DELIVERY.origin)


def test_training_months_are_the_last_finished_ones():
    assert training_months(history_of(20), 4) == (LAST - 3).through(LAST)


def test_each_training_month_could_itself_have_been_forecast():
    tables = tables_of(16)
    months = training_months(history_at(tables, DELIVERY.origin), 24)
    assert months == months[0].through(LAST)
    require_inputs(history_at(tables, months[0].origin))
    with pytest.raises(MissingDataError):
        require_inputs(history_at(tables, (months[0] - 1).origin))


def test_a_month_without_most_of_its_prices_trains_nothing():
    hole = pl.col("time").is_between((LAST - 1).start, (LAST - 1).start + timedelta(days=17))
    history = history_of(20, price_es_eur_mwh=pl.when(~hole).then(50.0))
    assert training_months(history, 4) == [LAST - 3, LAST - 2, LAST]


def test_too_few_training_months_are_counted_and_the_need_is_stated():
    with pytest.raises(MissingDataError, match=r"2024-05-01 .* allow 1\. That takes 16 months"):
        training_months(history_of(13), 24)


def test_every_absent_series_is_named_at_once_with_the_remedy():
    with pytest.raises(MissingDataError) as raised:
        require_inputs(history_at({}, DELIVERY.origin))
    for word in (*REQUIRED_HOURLY, "gas_eur_mwh", "mibelcast import"):
        assert word in str(raised.value)


@pytest.mark.parametrize(
    ("kept", "problem"),
    [
        (pl.col("time") < (LAST - 2).start, "wind_es_mw ends on 2024-01-31"),
        (pl.col("time") >= LAST.start, "wind_es_mw has only 30 days"),
    ],
)
def test_only_the_old_or_short_series_is_named(kept, problem):
    with pytest.raises(MissingDataError, match=problem) as raised:
        require_inputs(history_of(20, wind_es_mw=pl.when(kept).then(1.0)))
    assert "demand_es_mw" not in str(raised.value)


def test_a_series_that_stops_days_before_the_origin_is_warned_about():
    month = Month(2023, 6)
    hourly = simulate_market(month - 4, month, seed=1)["hourly"]
    early = pl.when(pl.col("time") < month.origin - timedelta(days=10)).then("wind_es_mw")
    (warning,) = late_series(history_at({"hourly": hourly.with_columns(early)}, month.origin))
    assert warning.startswith("wind_es_mw ends 10 days before the origin")
