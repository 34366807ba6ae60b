"""Bands for the longer horizons, from the errors of earlier forecasts at each lead."""

from collections.abc import Sequence

import numpy as np

from models.errors import MissingDataError
from models.forecast import LEVELS, Forecast
from models.short_term.forecaster import Track
from solvers.arrays import Floats

_FEWEST_FORECASTS = 6
# Errors grow with the price, but do not vanish with it.
_LEVEL_OFFSET_EUR_MWH = 30.0


def dress_by_lead(past: Sequence[Track], point: Floats) -> Forecast:
    """Each of `past` is one earlier forecast.

    There are few, so an error's expected size is a smooth function of its lead, all leads share
    one shape, and that shape is symmetric: a run of errors of one sign is not taken for a bias.
    """
    usable = [track for track in past if np.isfinite(track.actual).any()]
    if len(usable) < _FEWEST_FORECASTS:
        raise MissingDataError(
            f"Bands need the errors of {_FEWEST_FORECASTS} earlier forecasts, and there are "
            f"{len(usable)}. Pull or import earlier prices."
        )
    errors = np.concatenate([np.abs(t.actual - t.point) / _level(t.point) for t in usable])
    leads = np.concatenate([_root_lead(track.point) for track in usable])
    errors, leads = errors[np.isfinite(errors)], leads[np.isfinite(errors)]
    line = np.linalg.lstsq(np.vander(leads, 2), errors)[0]

    def size(lead: Floats) -> Floats:
        return np.asarray(np.maximum(np.polyval(line, lead), errors.mean() / 4 + 1e-9))

    scores = errors / size(leads)
    shape = np.quantile(np.append(-scores, scores), LEVELS)
    return Forecast(
        point, point[:, None] + _level(point) * np.outer(size(_root_lead(point)), shape)
    )


def _level(point: Floats) -> float:
    return float(abs(point.mean())) + _LEVEL_OFFSET_EUR_MWH


def _root_lead(point: Floats) -> Floats:
    return np.sqrt(np.arange(1, len(point) + 1) / len(point))
