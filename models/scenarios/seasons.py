"""Time as a number, and the harmonics that describe yearly and daily cycles."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from models.calendar import Month
from solvers.arrays import Floats

DAYS_A_YEAR = 365.2425
DAYS_A_MONTH = DAYS_A_YEAR / 12
HOURS_A_YEAR = 24 * DAYS_A_YEAR
HOURS_A_MONTH = HOURS_A_YEAR / 12
HOURS_A_WEEK = 168


def epoch_hours(times: pl.Series) -> Floats:
    """Hours since 1970 began, of instants or dates."""
    return np.asarray(times.dt.epoch("s").to_numpy() / 3600, dtype=np.float64)


def year_angle(hours: Floats) -> Floats:
    """The time of year of `epoch_hours`, in radians from 1 January."""
    return 2 * np.pi * (hours / HOURS_A_YEAR % 1)


def harmonics(angle: Floats, order: int) -> Floats:
    """Columns of a constant, then the cosines and the sines of 1 to `order` times the angle."""
    multiples = np.outer(angle, np.arange(1, order + 1))
    return np.column_stack([np.ones(len(angle)), np.cos(multiples), np.sin(multiples)])


def season_of(months: Sequence[Month], order: int) -> Floats:
    """Yearly harmonics at the middle of each month."""
    return harmonics(2 * np.pi * (np.array([month.number for month in months]) - 0.5) / 12, order)
