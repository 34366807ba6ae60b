"""What the weeks before a month's origin looked like."""

import numpy as np
import polars as pl

from models.calendar import Month, hour_of_day, local
from models.history import History
from solvers.arrays import Floats, Integers

PRICE = "price_es_eur_mwh"

_PROFILE_DAYS = 28
_SLOTS = 3 * 24


def last_days(history: History, month: Month, days: int, column: str = PRICE) -> pl.DataFrame:
    """That many days' worth of the last known hours before the month's own origin."""
    known = history.hourly.select("time", column).filter(pl.col("time") < month.origin).drop_nulls()
    return known.tail(24 * days)


def recent_profile(history: History, month: Month, column: str = PRICE) -> Floats:
    """For each hour of the month, the mean of like hours in the four weeks before its origin.

    An hour that has no like takes the mean of all. If nothing is known, all are NaN.
    """
    recent = last_days(history, month, _PROFILE_DAYS, column)
    if recent.is_empty():
        return np.full(month.hour_count, np.nan)
    slots, values = _slots(recent["time"]), recent[column].to_numpy()
    counts = np.bincount(slots, minlength=_SLOTS)
    totals = np.bincount(slots, values, minlength=_SLOTS)
    means: Floats = np.where(counts > 0, totals / counts.clip(min=1), values.mean())
    return means[_slots(month.hours())]


def _slots(times: pl.Series) -> Integers:
    """Hours are alike if they share the clock time and are weekdays, Saturdays or Sundays."""
    weekday: Integers = local(times).dt.weekday().to_numpy().astype(np.int64)
    days_after_friday: Integers = (weekday - 5).clip(min=0)
    return 24 * days_after_friday + hour_of_day(times)
