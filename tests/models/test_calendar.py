from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import (
    MADRID,
    DayType,
    Month,
    day_of,
    day_types,
    hour_of_day,
    is_peak,
    local,
    parse_day,
    start_of,
    working_or_free_hour,
)
from models.errors import ModelError


@pytest.mark.parametrize(
    ("month", "hours"),
    [("2025-03", 743), ("2025-10", 745), ("2025-01", 744), ("2025-06", 720), ("2024-02", 696)],
)
def test_a_month_has_each_of_its_hours_once(month, hours):
    month = Month.parse(month)
    times = month.hours()
    assert month.hour_count == len(times) == hours
    assert times.dtype == pl.Datetime("us", "UTC")
    assert (times[0], times[-1] + timedelta(hours=1)) == (month.start, month.end)


@pytest.mark.parametrize(
    ("month", "origin"),
    [
        (Month(2025, 6), datetime(2025, 4, 30, 22, tzinfo=UTC)),
        (Month(2025, 4), datetime(2025, 2, 28, 23, tzinfo=UTC)),
        (Month(2025, 1), datetime(2024, 11, 30, 23, tzinfo=UTC)),
    ],
)
def test_the_origin_is_madrid_midnight_on_the_first_of_the_month_before(month, origin):
    assert month.origin == origin


@settings(derandomize=True, deadline=None, max_examples=50, database=None)
@given(st.integers(1990, 2090), st.integers(1, 12), st.integers(0, 40))
def test_month_arithmetic_agrees_with_the_clock(year, number, steps):
    month = Month(year, number)
    assert Month.parse(str(month)) == (month + steps) - steps == month
    assert Month.containing(month.start) == month
    assert Month.containing(month.start - timedelta(seconds=1)) == month - 1 < month
    span = month.through(month + steps)
    assert len(span) == steps + 1
    assert timedelta(hours=sum(m.hour_count for m in span)) == span[-1].end - month.start
    assert month.through(month - 1) == []


@pytest.mark.parametrize("text", ["", "2025-13", "2025-00", "2025-6", "25-06", "2025-06-01"])
def test_a_malformed_month_is_told_the_format(text):
    with pytest.raises(ValueError, match="YYYY-MM"):
        Month.parse(text)


@pytest.mark.parametrize(
    ("day", "clock"),
    [(date(2025, 3, 30), [0, 1, *range(3, 24)]), (date(2025, 10, 26), [0, 1, 2, *range(2, 24)])],
)
def test_the_clock_skips_or_repeats_two_in_the_morning(day, clock):
    times = Month(day.year, day.month).hours()
    assert hour_of_day(times.filter(local(times).dt.date() == day)).tolist() == clock


@pytest.mark.parametrize(
    ("day", "spain", "portugal"),
    [
        (date(2025, 6, 9), DayType.WORKING, DayType.WORKING),
        (date(2025, 6, 7), DayType.SATURDAY, DayType.SATURDAY),
        (date(2025, 6, 8), DayType.HOLIDAY, DayType.HOLIDAY),
        (date(2025, 6, 10), DayType.WORKING, DayType.HOLIDAY),
        (date(2025, 4, 18), DayType.HOLIDAY, DayType.HOLIDAY),
        (date(2025, 12, 6), DayType.HOLIDAY, DayType.SATURDAY),
        (date(2026, 1, 1), DayType.HOLIDAY, DayType.HOLIDAY),
    ],
)
def test_day_types_hold_from_the_first_hour_of_the_market_day_to_its_last(day, spain, portugal):
    ends = [datetime(day.year, day.month, day.day, hour, tzinfo=MADRID) for hour in (0, 23)]
    times = pl.Series([end.astimezone(UTC) for end in ends])
    assert day_types(times).tolist() == [spain] * 2
    assert day_types(times, "pt").tolist() == [portugal] * 2


def test_peak_hours_are_eight_to_twenty_on_weekdays_holidays_included():
    times = Month(2025, 5).hours()
    peak = times.filter(is_peak(times))
    assert len(peak) == 22 * 12
    assert peak[0] == datetime(2025, 5, 1, 6, tzinfo=UTC)
    assert peak[-1] == datetime(2025, 5, 30, 17, tzinfo=UTC)


def test_a_month_ends_on_its_last_day():
    assert Month(2024, 2).last_day == date(2024, 2, 29)
    assert day_of(Month(2025, 12).end - timedelta(seconds=1)) == Month(2025, 12).last_day


def test_a_day_is_read_and_starts_at_madrid_midnight():
    day = parse_day(" 2025-06-17 ")
    assert start_of(day) == datetime(2025, 6, 16, 22, tzinfo=UTC)
    assert day_of(start_of(day)) == day


@pytest.mark.parametrize("text", ["", "2025-02-30", "17/06/2025", "1997-12-31"])
@pytest.mark.parametrize("parse", [parse_day, Month.parse])
def test_a_wrong_day_or_month_is_a_fault_of_the_user(parse, text):
    with pytest.raises(ModelError, match="Write it as YYYY-MM"):
        parse(text)


def test_the_hours_of_free_days_follow_those_of_working_days():
    # 1 May 2025 is a holiday, then come a Friday and a Saturday.
    slots = working_or_free_hour(Month(2025, 5).hours())
    assert slots[:72].tolist() == [*range(24, 48), *range(24), *range(24, 48)]
