"""Adaptive LEAR's day-ahead forecasts, refitted daily, for the dressings to work on."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from benchmarks.short_term_tasks import Tasks, days_between
from models.calendar import hours_between, start_of
from models.short_term.daily_grid import HOURS, grids, to_periods
from models.short_term.day_ahead.lear import adaptive_lear
from models.short_term.day_ahead.panel import LONGEST_WINDOW_DAYS, panel_of
from models.short_term.forecaster import Track
from models.short_term.periods import actual_prices
from models.short_term.task import DAY, TSO_FORECASTS

PAST_DAYS = 182


def lear_days(first: date, last: date, step: int = 1) -> Iterator[tuple[Track, Track]]:
    """The half year before each day, and the day itself with its prices."""
    track = _lear_track(Tasks(), first - timedelta(PAST_DAYS), last)

    def between(start: date, end: date) -> Track:
        rows = slice(*(track.time.search_sorted(start_of(day)) for day in (start, end)))
        return Track(track.time[rows], track.point[rows], track.actual[rows], track.load_mw[rows])

    for day in days_between(first, last, step):
        upcoming = between(day, day + timedelta(1))
        if np.isfinite(upcoming.point + upcoming.actual).all():
            yield between(day - timedelta(PAST_DAYS), day), upcoming


def _lear_track(tasks: Tasks, first: date, last: date) -> Track:
    """A day without the TSO's forecasts is left out, as the panel has its outturn instead."""
    end = last + timedelta(1)
    count = (end - first).days
    panel = panel_of(tasks.task(DAY, last), with_tso=True, days=LONGEST_WINDOW_DAYS + count)
    tso = np.array(grids(tasks.hourly, list(TSO_FORECASTS), end, count))
    point = np.full((count, HOURS), np.nan)
    for day in np.flatnonzero(np.isfinite(tso).all(axis=(0, 2))):
        rows_known = len(panel.price) - count + day + 1
        point[day] = adaptive_lear(panel.window(LONGEST_WINDOW_DAYS, rows_known))
    edges = hours_between(start_of(first), start_of(end) + timedelta(hours=1))
    time = edges.head(-1)
    point, load_mw = (to_periods(grid, first, time) for grid in (point, tso[0]))
    return Track(time, point, actual_prices(tasks.hourly, edges), load_mw)
