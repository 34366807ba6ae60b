"""The market's forecast, spread over the hours and given its own past errors."""

import numpy as np

from models.calendar import Month
from models.contenders.benchmarks.bounds import bounded
from models.contenders.benchmarks.recent import recent_profile
from models.contenders.contender import Contender, Evidence
from models.errors import MissingDataError
from models.forecast import LEVELS, Forecast
from models.futures import base_load_quote
from models.history import History
from solvers.arrays import Floats

_ERROR_MONTHS = 24
_FEWEST_QUOTED_MONTHS = 6
# Errors grow with the price, but do not vanish with it.
_LOWEST_SCALE_EUR_MWH = 40.0


def _forecast(evidence: Evidence) -> Forecast | None:
    history, month = evidence.history, evidence.outlook.month
    quote = base_load_quote(history, month)
    if quote is None:
        return None
    centre = _shaped(history, month, quote)
    errors = _relative_errors(history, month)
    # The quote is taken as unbiased: two years say little about a risk premium.
    spread = _scale(quote) * np.quantile(errors - errors.mean(), LEVELS)
    quantiles = bounded(centre[:, None] + spread, evidence).quantiles
    return Forecast(centre.clip(*evidence.outlook.limits), quantiles)


def _shaped(history: History, month: Month, level: float) -> Floats:
    profile = recent_profile(history, month)
    return profile + (level - float(profile.mean()))


def _scale(level: float) -> float:
    return max(_LOWEST_SCALE_EUR_MWH, level)


def _relative_errors(history: History, month: Month) -> Floats:
    """While quotes are few, a month without one counts with the recent mean price as its level."""
    finished = (month - 1 - _ERROR_MONTHS).through(month - 2)
    levels = {
        past: quote for past in finished if (quote := base_load_quote(history, past)) is not None
    }
    if len(levels) < _FEWEST_QUOTED_MONTHS:
        levels = {past: float(recent_profile(history, past).mean()) for past in finished} | levels
    errors: Floats = np.concatenate(
        [
            (history.prices_of(past) - _shaped(history, past, level)) / _scale(level)
            for past, level in levels.items()
        ]
    )
    if np.isnan(errors).all():
        raise MissingDataError(f"No month before {month} has prices to compare its quote with.")
    return errors[np.isfinite(errors)]


FUTURES = Contender(
    "futures", "The base-load future on a recent hourly shape, with its past errors", _forecast
)
