from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import Month
from models.errors import InputError
from models.outlook.attribution import DRIVERS, effects
from models.outlook.periods import Period, Span, latest_day, require_passed
from models.outlook.products import DailySums, path_sums, statistics_of
from models.risk.statistics import month_statistics


def listed(span):
    return [
        (p.kind, str(p.first_day), str(p.last_day)) for p in span.periods() if p.kind != "month"
    ]


def test_the_periods_of_a_thursday_in_november():
    assert listed(Span(date(2024, 11, 14), 13)) == [
        ("day", "2024-11-15", "2024-11-15"),
        ("week", "2024-11-18", "2024-11-24"),
        ("rest_of_month", "2024-11-15", "2024-11-30"),
        ("quarter", "2025-01-01", "2025-03-31"),
        ("quarter", "2025-04-01", "2025-06-30"),
        ("quarter", "2025-07-01", "2025-09-30"),
        ("quarter", "2025-10-01", "2025-12-31"),
        ("year", "2025-01-01", "2025-12-31"),
        ("twelve_months", "2024-12-01", "2025-11-30"),
    ]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.dates(date(2020, 1, 1), date(2030, 1, 1)), st.integers(1, 24))
def test_periods_are_distinct_and_in_range_and_the_months_tile_it(day, months):
    span = Span(day, months)
    periods = [(period.first_day, period.last_day) for period in span.periods()]
    assert len(set(periods)) == len(periods)
    assert all(day < first <= last <= span.last_day for first, last in periods)
    tiles = [(max(m.first_day, span.first_day), m.last_day) for m in span.delivery_months]
    assert set(tiles) <= set(periods)
    assert sum(len(span.hours(month)) for month in span.delivery_months) == len(span.hours())


def test_what_cannot_be_asked_says_why():
    with pytest.raises(InputError, match="0 to 24 months, not 25"):
        Span(date(2024, 5, 3), 25)
    with pytest.raises(InputError, match="Nothing is left of its month after 2024-05-31"):
        Span(date(2024, 5, 31), 0)
    with pytest.raises(InputError, match="covers 2024-06 to 2026-05, not 2024-05"):
        Span.reaching(date(2024, 5, 31), Month(2024, 5))


def test_a_days_outlook_exists_from_eleven_in_madrid():
    eleven = datetime(2024, 7, 3, 9, tzinfo=UTC)
    assert latest_day(eleven) == date(2024, 7, 3)
    with pytest.raises(InputError, match="The latest is that of 2024-07-02"):
        require_passed(date(2024, 7, 3), eleven - timedelta(seconds=1))


def test_a_long_sunday_by_hand():
    span = Span(date(2024, 10, 26), 0)
    hours, prices = span.hours()[:25], np.arange(-2.0, 23)[None]
    sun, calm = np.isin(np.arange(25), [12, 14])[None] * 1.0, np.zeros((1, 25))
    sums = path_sums(hours, prices, {"solar": sun, "wind": calm})
    found = statistics_of(sums, span.periods()[0], ["solar", "wind"])
    assert {name: value.item() for name, value in found.items()} == pytest.approx(
        {
            "base": 10,
            "solar_capture": 11,
            "solar_capture_rate": 1.1,
            "daily_spread": 24,
            "daily_spread_2h": 23,
            "daily_spread_4h": 21,
            "low_hours": 8,
            "negative_hours": 2,
        }
    )


def test_a_month_of_a_longer_span_has_the_monthly_forecasts_statistics():
    months, generator, parts = Month(2024, 2).through(Month(2024, 3)), np.random.default_rng(1), []
    for month in months:
        prices, solar, wind = generator.gamma(2, 20, (3, 5, month.hour_count))
        parts.append(path_sums(month.hours(), prices, {"solar": solar, "wind": wind}))
    march = Period("month", month.first_day, month.last_day)
    found = statistics_of(DailySums.joined(parts), march, ["solar", "wind"])
    expected = month_statistics(prices, month.hours(), {"solar": solar, "wind": wind})
    for name, values in expected.items():
        assert found[name] == pytest.approx(values)


def test_a_drivers_effect_is_its_slope_and_a_certain_one_has_none():
    generator = np.random.default_rng(2)
    means = {column: generator.normal(100, 10, 400) for column in DRIVERS}
    means["nuclear_es_mw"] = np.full(400, 7_000.0)
    means["price"] = 2 * means["gas_eur_mwh"] - 0.5 * means["wind_es_mw"]
    slopes = {effect.driver: effect.effect_eur_mwh for effect in effects(means)}
    expected = dict.fromkeys(slopes, 0) | {"Gas price": 2, "Wind output": -0.5}
    assert slopes == pytest.approx(expected, abs=0.01)
