from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import polars as pl
import pytest

from models.calendar import hours_between, start_of
from models.errors import MissingDataError
from models.short_term import naive
from models.short_term.daily_grid import PRICE, day_grid, fill_holes, grids, to_periods
from models.short_term.past import past_first_days
from models.short_term.periods import means_between
from models.short_term.task import DAY, HORIZONS, MONTH, WEEK, YEAR
from tests.models.short_term.daily_market import LONG_DAY, task

SHORT_DAY = date(2023, 3, 26)


def counted(day):
    times = DAY.periods(day)
    hourly = times.to_frame().with_columns(count=pl.int_range(pl.len()).cast(pl.Float64))
    return grids(hourly, ["count"], day + timedelta(days=1), 1)[0], times


def test_the_repeated_hour_is_averaged_and_given_back_twice():
    grid, times = counted(LONG_DAY)
    assert grid[0, :4].tolist() == [0, 1, 2.5, 4]
    assert to_periods(grid, LONG_DAY, times).tolist() == [0, 1, 2.5, 2.5, *range(4, 25)]


def test_the_skipped_hour_is_bridged_and_left_out_again():
    grid, times = counted(SHORT_DAY)
    assert grid[0, :4].tolist() == [0, 1, 1.5, 2]
    assert to_periods(grid, SHORT_DAY, times).tolist() == list(range(23))


def test_a_hole_takes_the_last_day_known():
    assert fill_holes(np.array([[np.nan, 1], [2, np.nan], [3, 4]])).tolist() == [
        [2, 1],
        [2, 1],
        [3, 4],
    ]


def test_a_period_with_too_few_prices_has_no_mean():
    edges = MONTH.edges(LONG_DAY).head(4)
    times = hours_between(start_of(LONG_DAY), edges[2])
    values = np.arange(49.0)
    values[-3:] = np.nan
    assert means_between(times, values, edges) == pytest.approx([12, np.nan, np.nan], nan_ok=True)


def test_the_naive_models_repeat_the_right_days():
    tuesday, monday = date(2023, 10, 10), date(2023, 10, 9)
    week = day_grid(task(tuesday).history, PRICE, tuesday, 8)
    assert naive.similar_day(task(tuesday)) == pytest.approx(week[-1])
    assert naive.similar_day(task(monday)) == pytest.approx(week[0])
    assert naive.last_week(task(tuesday, WEEK)) == pytest.approx(week[1:].ravel())
    assert naive.last_week(task(tuesday, MONTH))[7:14] == pytest.approx(week[1:].mean(axis=1))
    assert len(naive.recent_mean(task(tuesday, YEAR))) == 12


@pytest.mark.parametrize(
    ("day", "message"), [(date(2023, 7, 4), "needs 7 days"), (date(2023, 12, 5), "2023-12-04 are")]
)
def test_a_short_or_old_history_is_refused(day, message):
    with pytest.raises(MissingDataError, match=message):
        naive.last_week(task(day))


@pytest.mark.parametrize("horizon", HORIZONS.values(), ids=HORIZONS)
def test_a_day_needs_at_most_one_earlier_forecast_more_than_the_day_before(horizon):
    days = [date(2023, 2, 20) + timedelta(days=step) for step in range(16)]
    pasts = [past_first_days(horizon, day, 28) for day in days]
    assert all(max(past) < day for past, day in zip(pasts, days, strict=True))
    assert {len(set(new) - set(old)) for old, new in pairwise(pasts)} <= {0, 1}
