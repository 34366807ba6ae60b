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

_MONTHLY_PERSISTENCE = 0.65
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
    timeline: Timeline, values: Floats, month: Month, usual_error: float
) -> Outlook:
    """The latest value, out of season, fades into the recent level as the lead grows."""
    seasons = season_of(timeline.months, 2)
    swings = values - _trailing_level(values, 2 * _LEVEL_HALF_LIFE_MONTHS)
    cycle = shrunk_fit(seasons, swings, [0.0] * 5, _CYCLE_PENALTY, _CYCLE_HALF_LIFE_MONTHS)
    adjusted = values - seasons @ cycle

    steps = timeline.steps_to(month)
    level = _trailing_level(adjusted, _LEVEL_HALF_LIFE_MONTHS)
    forecasts = level + _MONTHLY_PERSISTENCE**steps * (held(adjusted, np.nan) - level)
    errors = adjusted - lagged(forecasts, steps)
    return Outlook(
        centre=float(forecasts[-1] + season_of([month], 2)[0] @ cycle),
        spread=shrunk_spread(errors, usual_error, weight=4, half_life=_ERROR_HALF_LIFE_MONTHS),
        errors=errors,
    )


def _trailing_level(values: Floats, half_life: float) -> Floats:
    """The exponentially weighted mean of the known values up to each month; NaN before any."""
    known = np.isfinite(values)
    growth = known * 2 ** ((np.arange(len(values)) - len(values)) / half_life)
    totals, weights = np.cumsum(growth * np.where(known, values, 0)), np.cumsum(growth)
    return totals / np.where(weights > 0, weights, np.nan)
