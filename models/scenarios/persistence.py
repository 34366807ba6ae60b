"""The forecast of a monthly series with a yearly cycle and a level that drifts."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.calendar import Month
from models.scenarios.regression import shrunk_fit, shrunk_spread
from models.scenarios.seasons import season_of
from models.scenarios.series import held, lagged
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats

MONTHLY_PERSISTENCE = 0.65
_LEVEL_HALF_LIFE_MONTHS = 6
_CYCLE_HALF_LIFE_MONTHS = 48
_ERROR_HALF_LIFE_MONTHS = 24
_TAIL_DEGREES_OF_FREEDOM = 8
_CYCLE_PENALTY = (0.01, 6, 12, 6, 12)


@dataclass(frozen=True)
class Outlook:
    """The distribution of one future month, and the errors of the same forecast in past months."""

    centre: float
    spread: float
    errors: Floats

    def quantiles(self, percentiles: Floats) -> Floats:
        moves = self.spread * scipy.special.stdtrit(_TAIL_DEGREES_OF_FREEDOM, percentiles)
        return np.asarray(self.centre + moves, dtype=np.float64)


def persistent_outlook(
    timeline: Timeline, values: Floats, month: Month, usual_error: float, so_far: float = np.nan
) -> Outlook:
    """The latest value, out of season, fades into the recent level as the lead grows.

    `so_far` is the value of the unfinished month, which counts by the share of it that is over.
    """
    seasons = season_of(timeline.months, 2)
    swings = values - _trailing_level(values, 2 * _LEVEL_HALF_LIFE_MONTHS)
    cycle = shrunk_fit(seasons, swings, [0.0] * 5, _CYCLE_PENALTY, _CYCLE_HALF_LIFE_MONTHS)
    adjusted = values - seasons @ cycle

    history = timeline.history
    steps = round(1 + history.lead(month))
    level = _trailing_level(adjusted, _LEVEL_HALF_LIFE_MONTHS)
    gaps = held(adjusted, np.nan) - level
    errors = adjusted - lagged(level + MONTHLY_PERSISTENCE**steps * gaps, steps)
    now, then = season_of([history.present_month, month], 2) @ cycle
    gap = gaps[-1] + history.elapsed * np.nan_to_num(so_far - now - level[-1] - gaps[-1])
    return Outlook(
        centre=float(level[-1] + MONTHLY_PERSISTENCE ** (1 + history.lead(month)) * gap + then),
        spread=shrunk_spread(errors, usual_error, weight=4, half_life=_ERROR_HALF_LIFE_MONTHS),
        errors=errors,
    )


def _trailing_level(values: Floats, half_life: float) -> Floats:
    """The exponentially weighted mean of the known values up to each month; NaN before any."""
    known = np.isfinite(values)
    growth = known * 2 ** ((np.arange(len(values)) - len(values)) / half_life)
    totals, weights = np.cumsum(growth * np.where(known, values, 0)), np.cumsum(growth)
    return totals / np.where(weights > 0, weights, np.nan)
