"""Time as a number, and the harmonics that describe yearly and daily cycles."""

import numpy as np
import polars as pl

from solvers.arrays import Floats

DAYS_A_YEAR = 365.2425
HOURS_A_YEAR = 24 * DAYS_A_YEAR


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
