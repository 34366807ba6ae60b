"""Solar scenarios: a growing fleet, the sun's path, and spells of cloud."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.calendar import Month, Zone
from models.history import History
from models.scenarios.regression import hats, ridge
from models.scenarios.seasons import DAYS_A_YEAR, HOURS_A_YEAR, epoch_hours
from models.scenarios.sun import Sun, sun_at
from models.scenarios.weather.arma import fit_arma
from models.scenarios.weather.monthly_level import Outlook, Prior, forecast_level
from models.scenarios.weather.past import Past
from models.scenarios.weather.zonal import ZonalSubject, ZoneModel
from solvers.arrays import Booleans, Floats, Integers

_PEAK_PRIOR = Prior(
    weather=0.03,
    episode=0.01,
    shift=0.015,
    bend=0.004,
    season=0.12,
    season_drift=0.01,
    season_smoothness=2,
    degrees_of_freedom=20,
)
_YIELD_PRIOR = Prior(
    weather=0.07,
    episode=0.005,
    shift=0.004,
    bend=0.0002,
    season=0.12,
    season_drift=0.005,
    season_smoothness=2,
    degrees_of_freedom=20,
)
_PEAK_QUANTILE = 0.995
# Tilted and tracking panels lose less to a low sun than flat ground does.
_PEAK_HEIGHT_POWER = 0.4
# In the solar clock the sun rises at -1 and sets at 1. Knots are dense where output turns.
_AFTERNOON = np.array([0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5])
_KNOTS = np.concatenate([[-2], -_AFTERNOON[::-1], [0], _AFTERNOON, [2]])
_BAND_EDGES = np.array([-1.1, -0.95, -0.8, -0.6, -0.3, 0.3, 0.6, 0.8, 0.95, 1.1, 1.5])
_BROAD_DAYLIGHT = 0.8
_SCORES = np.linspace(-3, 3, 31)
_SEASON_WIDTH_DAYS = 25
_HALF_LIFE_YEARS = 0.75
_SIMILAR_HOURS = 300 * 24
_MEAN_HEIGHT_POWER = 0.8
_DARK = 0.002
_LARGEST_CLEARNESS = 4
_SHIFTS = np.linspace(-3, 3, 9)
_TRIAL_DRAWS = 16


@dataclass(frozen=True)
class _Clearness:
    """Output over its usual value: the quantiles at `_SCORES`, for each band of the solar clock."""

    quantiles: Floats

    @classmethod
    def fit(cls, ratios: Floats, bands: Integers, weights: Floats) -> "_Clearness":
        rows = np.ones((len(_BAND_EDGES) + 1, len(_SCORES)))
        for band in np.unique(bands):
            inside = bands == band
            rows[band] = np.quantile(
                ratios[inside],
                scipy.special.ndtr(_SCORES),
                weights=weights[inside],
                method="inverted_cdf",
            )
        return cls(rows)

    def at(self, scores: Floats, bands: Integers) -> Floats:
        position = np.clip((scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 0, len(_SCORES) - 1)
        table = self.quantiles.ravel()
        below = position.astype(np.int64)
        index = below + bands * len(_SCORES)
        return np.asarray(table[index] + (position - below) * np.diff(table, append=0)[index])

    def scores_of(self, ratios: Floats, bands: Integers) -> Floats:
        scores = np.empty(len(ratios))
        for band, row in enumerate(self.quantiles):
            scores[bands == band] = np.interp(ratios[bands == band], row, _SCORES)
        return scores


def _fit(_: History, past: Past, zone: Zone, month: Month) -> ZoneModel:
    output, hours = past.values_mw[zone], epoch_hours(month.hours())
    sun, future_sun = sun_at(past.times, zone), sun_at(month.hours(), zone)
    peak, yield_ = _peak_and_yield(past, output, month, sun, future_sun)
    outlook = peak.times(yield_)

    rows, weights = _similar_hours(past.hours, np.isfinite(output), hours.mean())
    at_future_size = output[rows] / outlook.trend[rows]
    design = _day_shape(sun.clock[rows], sun.noon_height[rows])
    coefficients = ridge(design, at_future_size, weights, 1e-3)
    floor = _DARK * outlook.median
    fitted = np.maximum(design @ coefficients, floor)
    usual = np.maximum(_day_shape(future_sun.clock, future_sun.noon_height) @ coefficients, floor)

    bands, future_bands = (np.digitize(c, _BAND_EDGES) for c in (sun.clock[rows], future_sun.clock))
    ratios = np.minimum(at_future_size / fitted, _LARGEST_CLEARNESS)
    clearness = _Clearness.fit(ratios, bands, weights * fitted)
    residuals = np.full(len(output), np.nan)
    daylight = np.abs(sun.clock[rows]) < _BROAD_DAYLIGHT
    residuals[rows[daylight]] = clearness.scores_of(ratios, bands)[daylight]

    def profiles(noise: Floats, means_mw: Floats, generator: np.random.Generator) -> Floats:
        # Clouds explain their share of a month's surprise. The rest is the size of the fleet,
        # which the caller supplies when it scales each profile to its mean.
        share = (yield_.spread / outlook.spread) ** 2
        cloud = share * np.log(means_mw / outlook.median)
        cloud += np.sqrt(share) * peak.spread * generator.standard_normal(len(means_mw))
        trials = clearness.at(noise[:_TRIAL_DRAWS] + _SHIFTS[:, None, None], future_bands)
        reached = np.log((trials @ usual).mean(axis=1))
        shift = np.interp(cloud, reached - np.interp(0, _SHIFTS, reached), _SHIFTS)
        return usual * clearness.at(noise + shift[:, None], future_bands)

    return ZoneModel(outlook, residuals, fit_arma(residuals, past.months, month), profiles)


def _peak_and_yield(
    past: Past, output: Floats, month: Month, sun: Sun, future_sun: Sun
) -> tuple[Outlook, Outlook]:
    """The outlooks of the month's peak output and of its mean over that peak.

    Even a dull month has a clear noon, so peaks show the fleet's size almost free of weather.
    The capacity table, which is yearly and late, adds nothing to them.
    """
    peaks = np.full(len(output), np.nan)
    rows = np.flatnonzero(np.isfinite(output))
    for known in filter(len, np.split(rows, np.flatnonzero(np.diff(past.months[rows])) + 1)):
        peaks[known] = np.quantile(output[known], _PEAK_QUANTILE)

    reach, future_reach = (s.noon_height**_PEAK_HEIGHT_POWER for s in (sun, future_sun))
    light = np.maximum(sun.height, 0) / reach
    future_light = np.maximum(future_sun.height, 0) / future_reach
    return (
        forecast_level(past, peaks, reach, month, float(future_reach.mean()), _PEAK_PRIOR),
        forecast_level(past, output, peaks * light, month, future_light.mean(), _YIELD_PRIOR),
    )


def _similar_hours(hours: Floats, known: Booleans, target: float) -> tuple[Integers, Floats]:
    """The known hours most like the target in season and age, and their weights."""
    rows = np.flatnonzero(known)
    days_apart = np.abs(((hours[rows] - target) / HOURS_A_YEAR + 0.5) % 1 - 0.5) * DAYS_A_YEAR
    age_years = (target - hours[rows]) / HOURS_A_YEAR
    likeness = (
        -0.5 * (days_apart / _SEASON_WIDTH_DAYS) ** 2 - np.log(2) * age_years / _HALF_LIFE_YEARS
    )
    best = np.sort(np.argsort(-likeness, kind="stable")[:_SIMILAR_HOURS])
    return rows[best], np.exp(likeness[best] - likeness.max())


def _day_shape(clock: Floats, noon_height: Floats) -> Floats:
    """A curve over the solar clock, whose size follows the height of the noon sun."""
    return hats(clock, _KNOTS) * noon_height[:, None] ** _MEAN_HEIGHT_POWER


DRIVER = ZonalSubject(
    name="solar",
    noun="Solar output",
    description=(
        "The percentile sets the month's output, around a fleet size inferred from past output"
        " and extrapolated. Its hours follow the sun, dimmed by persistent cloud."
    ),
    usual_ratio=0.09,
    fit=_fit,
).driver()
