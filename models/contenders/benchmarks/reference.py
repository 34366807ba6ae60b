"""The yardstick: the last four weeks again, with the errors that this made in the last year."""

import numpy as np

from models.contenders.benchmarks.recent import recent_profile
from models.contenders.contender import Contender, Evidence
from models.errors import MissingDataError
from models.forecast import LEVELS, Forecast

_ERROR_MONTHS = 12


def _forecast(evidence: Evidence) -> Forecast:
    history, month = evidence.history, evidence.outlook.month
    finished = (month - 1 - _ERROR_MONTHS).through(month - 2)
    errors = np.concatenate(
        [history.prices_of(past) - recent_profile(history, past) for past in finished]
    )
    if np.isnan(errors).all():
        raise MissingDataError(
            f"The reference for {month} needs at least three months of prices before its origin."
        )
    # Not held within the price limits: every published ratio rests on this plain definition.
    spread = np.nanquantile(errors, LEVELS)
    return Forecast.of_quantiles(recent_profile(history, month)[:, None] + spread)


REFERENCE = Contender(
    "reference", "The last four weeks' profile, with its errors of the last year", _forecast
)
