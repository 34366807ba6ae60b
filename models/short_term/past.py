"""The earlier forecasts whose errors give a point forecast its distribution."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from models.calendar import Month
from models.forecast import Forecast
from models.short_term.dressing.by_lead import dress_by_lead
from models.short_term.forecaster import Dressing, Track
from models.short_term.task import DAY, MONTH, WEEK, YEAR, Horizon

# Days between the earlier forecasts, and how many. Neither step is a whole number of weeks.
_SPACING = {WEEK: (5, 16), MONTH: (15, 24)}
_YEAR_FORECASTS = 48


def past_first_days(horizon: Horizon, first_day: date, days: int) -> list[date]:
    """Oldest first. They lie on a fixed grid, so that neighbouring days share nearly all of them.

    `days` is how many the day-ahead forecast has.
    """
    eve = first_day - timedelta(days=1)
    if horizon == YEAR:
        last = Month(eve.year, eve.month)
        return [month.first_day for month in (last - _YEAR_FORECASTS + 1).through(last)]
    step, count = _SPACING.get(horizon, (1, days))
    latest = eve.toordinal() // step * step
    return [date.fromordinal(latest - step * back) for back in reversed(range(count))]


def dress(horizon: Horizon, dressing: Dressing, past: Sequence[Track], upcoming: Track) -> Forecast:
    """A dressing knows nothing of leads, so it serves only the day-ahead forecast."""
    if horizon != DAY or not past:
        return dress_by_lead(past, upcoming.point)
    joined = Track(
        pl.concat([track.time for track in past]),
        np.concatenate([track.point for track in past]),
        np.concatenate([track.actual for track in past]),
        np.concatenate([track.load_mw for track in past]),
    )
    return dressing.dress(joined, upcoming)
