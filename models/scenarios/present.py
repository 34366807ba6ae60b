"""How long the state of things at the origin keeps a say in the draws."""

from datetime import datetime, timedelta

import numpy as np

from models.calendar import Month
from solvers.arrays import Floats

# It is no longer than any month, so a scheduled forecast's delivery lies beyond it.
REACH_HOURS = 27 * 24


def hours_since(moment: datetime, month: Month) -> Floats:
    """For each hour of the month. Those before the moment are negative."""
    first = (month.start - moment) / timedelta(hours=1)
    return np.linspace(first, first + month.hour_count - 1, month.hour_count)


def presence(hours: Floats) -> Floats:
    """From 1 at once, down to 0 at the end of the reach."""
    return np.interp(hours, [0, REACH_HOURS], [1, 0])
