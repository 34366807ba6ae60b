"""Carries on from the day-ahead forecast into one of the later hours, with no step at midnight."""

import numpy as np

from models.forecast import Forecast
from solvers.arrays import Floats

# Tomorrow's surprise is part weather and part level. This is what a day leaves of each.
_KEPT_A_DAY = np.array([0.4, 0.93])
_LAST_HOUR_MEMORY = 10
# The week's own model has just learnt the level, from the same prices.
_LEVEL_SHARE_IN_WEEK = 0.1


def joined(prices: Floats, tomorrow: Floats, level_share: float) -> Floats:
    """Tomorrow's prices, and then the others with what is left of their difference."""
    surprise, later = tomorrow - prices[: len(tomorrow)], prices[len(tomorrow) :]
    since = np.arange(len(later) + 1)
    kept = _KEPT_A_DAY ** ((since[:, None] + len(tomorrow) / 2) / 24)
    level = surprise.mean() * kept @ [1 - level_share, level_share]
    last_hour = (surprise[-1] - level[0]) * np.exp(-since / _LAST_HOUR_MEMORY)
    return np.concatenate([tomorrow, later + (level + last_hour)[1:]])


def week_after(tomorrow: Forecast, week: Forecast) -> Forecast:
    """The week with tomorrow as its first day. No later hour is moved far below zero."""
    count = len(tomorrow.mean)
    shift = (joined(week.mean, tomorrow.mean, _LEVEL_SHARE_IN_WEEK) - week.mean)[count:, None]
    own = week.quantiles[count:]
    later = Forecast.of_quantiles(np.maximum(own + shift, own.clip(max=0)))
    return Forecast(
        np.concatenate([tomorrow.mean, later.mean]),
        np.concatenate([tomorrow.quantiles, later.quantiles]),
    )
