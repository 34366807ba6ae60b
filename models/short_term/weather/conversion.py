"""What the weather means in MW, learnt from the last months' meters.

Both sides are taken less their recent mean, so a fleet that grows, or a forecast with a bias, is
followed within weeks. Hours in which output may have been curtailed hardly count, so the result is
what plants could give.
"""

from collections.abc import Callable

import numpy as np
import scipy

from models.calendar import Zone
from models.scenarios.regression import decay, ridge
from models.scenarios.series import first_known
from models.short_term.daily_grid import HOURS
from models.short_term.known_weather import CLEARNESS, Weather
from models.short_term.lags import fading_mean
from models.short_term.weather.climate import Record, by_lead, fading_from_morning, mean_of_known
from solvers.arrays import Floats

_FEWEST_DAYS = 14
_HALF_LIFE_DAYS = 120
_OFFSET_HALF_LIFE_DAYS = {"wind": 30.0, "solar": 6.0, "demand": 5.0}
# Of the error in this morning's last hours, this much goes on, and then fades.
_MISS_HOURS, _MISS_KEPT, _MISS_MEMORY_HOURS = 4, 0.8, 40
_WITHHELD_WEIGHT = 0.05
_PENALTY_HOURS = 30.0
_ENVELOPE_DAYS = 15
# In multiples of a point's mean speed, where a power curve may turn.
_TURNS = (0.7, 1.2, 1.8)
_HEATING_BELOW_C, _COOLING_ABOVE_C = (9, 15), (20, 26)
_ANGLE = 2 * np.pi * np.arange(HOURS) / HOURS
_CLOCK = np.column_stack([wave(n * _ANGLE) for n in (1, 2) for wave in (np.cos, np.sin)])

# From (day, hour, column) weather to (day, hour, regressor).
Regressors = Callable[[Floats], Floats]


def implied_mw(record: Record, weather: Weather, zone: Zone, leads: int) -> Floats:
    """By origin, lead in days and hour, and NaN where the weather says nothing.

    A vendor's own forecast of the subject goes before what the points give.
    """
    implied, days = np.full((record.days, leads, HOURS), np.nan), len(weather.forecasts)
    if not weather.columns:
        return implied
    weather, record = weather.last(record.days), record.last(min(days, record.days))
    for columns in (_telling(record, weather), weather.of(f"expected_{record.subject}_{zone}")):
        if columns:
            found = _implied(record, weather, columns, leads)
            implied[-record.days :] = first_known(found, implied[-record.days :])
    return implied


def _telling(record: Record, weather: Weather) -> list[int]:
    """The points' variables that bear on the subject, if there is enough of them to learn from."""
    names = {"wind": ["wind_speed"], "solar": [CLEARNESS, "cloud"], "demand": ["temperature"]}
    columns = weather.of(*names[record.subject])
    seen = np.isfinite(weather.as_it_was(columns) + record.plain[..., None]).sum(axis=(0, 1))
    return [at for at, hours in zip(columns, seen, strict=True) if hours >= _FEWEST_DAYS * HOURS]


def _implied(record: Record, weather: Weather, columns: list[int], leads: int) -> Floats:
    past, half_life = weather.as_it_was(columns), _OFFSET_HALF_LIFE_DAYS[record.subject]
    weights = 1 - (1 - _WITHHELD_WEIGHT) * record.withheld[: record.days]
    calendar = by_lead(record.calendar)[:, :leads]
    ahead = weather.forecasts[:, :leads][..., columns]
    if weather.columns[columns[0]][0].endswith("_mw"):
        then, now = mean_of_known(past) / calendar[:, 0], mean_of_known(ahead) / calendar
        offset = np.nan_to_num(fading_mean(record.plain - then, half_life, weights))
    else:
        regressors = _REGRESSORS[record.subject](record, past)
        design = regressors(_whole(past))
        slopes = _slopes(design, record.plain, weights, half_life)
        now = np.stack([regressors(_whole(ahead[:, k])) @ slopes for k in range(leads)], axis=1)
        offset = fading_mean(record.plain - design @ slopes, half_life, weights)
    implied = (now + offset[:, None]) * calendar
    if record.subject != "solar":
        misses = record.metered[: record.days] - implied[:, 0]
        implied += (
            _MISS_KEPT * fading_from_morning(misses, _MISS_HOURS, _MISS_MEMORY_HOURS)[:, :leads]
        )
    return np.asarray(implied.clip(min=0))


def _slopes(design: Floats, metered: Floats, weights: Floats, half_life: float) -> Floats:
    weights = weights * np.isfinite(design.sum(axis=2) + metered)
    target = metered - fading_mean(metered, half_life, weights)
    design = design - fading_mean(design, half_life, weights[..., None])
    known = np.isfinite(target) & (weights > 0)
    if not known.any():
        return np.full(design.shape[2], np.nan)
    weights = weights * decay(np.arange(len(target))[::-1, None], _HALF_LIFE_DAYS)
    scale = design[known].std(axis=0).clip(min=1e-6)
    slopes = ridge(design[known] / scale, target[known], weights[known], _PENALTY_HOURS)
    return np.asarray(slopes / scale)


def _wind(_: Record, past: Floats) -> Regressors:
    """A power curve for each point, and the fleet's own cycle within the day."""
    usual = np.nanmean(past, axis=(0, 1)).clip(min=1e-6)

    def regressors(speeds: Floats) -> Floats:
        curves = [scipy.special.expit(4 * (speeds / usual - turn)) for turn in _TURNS]
        fleet = curves[1].mean(axis=2, keepdims=True)
        lagged = (np.pad(fleet, [(0, 0), (n, 0), (0, 0)], "edge")[:, :HOURS] for n in (2, 5))
        day = np.broadcast_to(fleet.mean(axis=1, keepdims=True), fleet.shape)
        return np.concatenate([*curves, *lagged, day, fleet * _CLOCK], axis=2)

    return regressors


def _solar(record: Record, _: Floats) -> Regressors:
    """Shares of each hour's recent best, which has the fleet's size and the sun's path."""
    days = np.pad(np.nan_to_num(record.plain), [(_ENVELOPE_DAYS, 0), (0, 0)])[:-1]
    best = np.lib.stride_tricks.sliding_window_view(days, _ENVELOPE_DAYS, axis=0).max(axis=2)

    def regressors(skies: Floats) -> Floats:
        day = np.broadcast_to(skies[:, 9:18].mean(axis=1, keepdims=True), skies.shape)
        shares = np.concatenate([skies, skies**2, day, np.ones_like(skies[..., :1])], axis=2)
        return np.asarray(best[..., None] * shares)

    return regressors


def _demand(_: Record, __: Floats) -> Regressors:
    """Degrees of heating and cooling over all points, in the hour and the day, by time of day."""

    def regressors(temperatures: Floats) -> Floats:
        hour = temperatures.mean(axis=2, keepdims=True)
        day = np.broadcast_to(hour.mean(axis=1, keepdims=True), hour.shape)
        degrees = [
            *(np.maximum(limit - t, 0) for t in (hour, day) for limit in _HEATING_BELOW_C),
            *(np.maximum(t - limit, 0) for t in (hour, day) for limit in _COOLING_ABOVE_C),
        ]
        return np.concatenate([*degrees, *(each * _CLOCK[:, :2] for each in degrees)], axis=2)

    return regressors


_REGRESSORS = {"wind": _wind, "solar": _solar, "demand": _demand}


def _whole(values: Floats) -> Floats:
    """A point that is missing, among many that are not, takes its mean. Others stay NaN."""
    known = np.isfinite(values)
    usual = np.nansum(values, axis=(0, 1)) / known.sum(axis=(0, 1)).clip(min=1)
    return np.where(~known & (known.mean(axis=2, keepdims=True) > 0.5), usual, values)
