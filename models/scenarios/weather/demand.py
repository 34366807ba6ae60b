"""Demand scenarios: the calendar, a level that reverts, and spells of weather."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from models.calendar import MARKET_TIME_ZONE, Month, Zone, local
from models.errors import FitError
from models.history import History
from models.scenarios.regression import decay, hats, huber_weights, ridge, robust_spread
from models.scenarios.seasons import DAYS_A_YEAR, HOURS_A_WEEK, epoch_hours, harmonics, year_angle
from models.scenarios.series import weekly_change
from models.scenarios.weather.arma import fit_arma
from models.scenarios.weather.monthly_level import Prior, forecast_level
from models.scenarios.weather.past import Past
from models.scenarios.weather.special_days import calendar_effects
from models.scenarios.weather.zonal import ZonalSubject, ZoneModel
from solvers.arrays import Floats, Integers

_PRIOR = Prior(
    weather=0.012,
    episode=0.015,
    shift=0.006,
    bend=0.0003,
    season=0.06,
    season_drift=0.004,
    season_smoothness=1,
    degrees_of_freedom=6,
)
_LEVEL_HALF_LIFE_YEARS = 4
_SHAPE_HALF_LIFE_YEARS = 1.5
_RECENT_HALF_LIFE_DAYS = 30
_RECENT_MEMORY_DAYS = 365
_KNOT_DAYS = 45
_ROBUST_STEPS = 3
_OUTLIER_SIGMAS = 6
_FEWEST_DAYS = 60
_EFFECT_PENALTY = 0.02
# Errors on unseen months are this much larger than the residuals of the fit.
_OUT_OF_SAMPLE = 1.15


@dataclass(frozen=True)
class _Days:
    """The market days from the start of the past to the end of the delivery month.

    Attributes:
        dates: Each day.
        effects: A column for each calendar effect.
        seasons: Annual harmonics.
    """

    dates: pl.Series
    effects: Floats
    seasons: Floats

    @classmethod
    def spanning(cls, past: Past, month: Month, zone: Zone) -> "_Days":
        first, last = local(past.times[[0, -1]]).dt.date()
        dates = pl.date_range(first, max(last, month.last_day), eager=True)
        effects = np.column_stack(list(calendar_effects(dates, zone).values()))
        return cls(dates, effects, harmonics(year_angle(epoch_hours(dates)), 5))

    def cells(self, times: pl.Series) -> tuple[Integers, Integers]:
        """The row and the column of each hour in a table of days by hour of the clock."""
        wall = local(times).dt.replace_time_zone(None)
        rows, columns = np.divmod((epoch_hours(wall) - epoch_hours(self.dates)[0]).astype(int), 24)
        return rows, columns


def _fit(_: History, past: Past, zone: Zone, month: Month) -> ZoneModel:
    demand, days = past.values_mw[zone], _Days.spanning(past, month, zone)
    cells, future_cells = days.cells(past.times), days.cells(month.hours())
    logs = np.log(np.where(demand > 0, demand, np.nan))
    table = np.full((len(days.dates), 24), np.nan)
    table[cells] = logs
    # A day with a hole, or with the spring clock change, has no mean and teaches nothing.
    daily = table.mean(axis=1)
    if np.isfinite(daily).sum() < _FEWEST_DAYS:
        raise FitError(f"has fewer than {_FEWEST_DAYS} whole days of values above zero")
    age_days = np.flatnonzero(np.isfinite(daily))[-1] - np.arange(len(daily), dtype=np.float64)

    calendar, season, drift = _daily_model(days, daily, age_days)
    shape = _hourly_shape(days, table - daily[:, None], age_days)
    usual = (calendar + season)[:, None] + shape
    residuals = logs - usual[cells]
    # A blackout or a faulty meter says nothing about the month's level.
    misfit = residuals - drift[cells[0]]
    normal = np.abs(misfit) < _OUTLIER_SIGMAS * max(robust_spread(misfit[::7]), 0.03)
    reference = np.exp(calendar[:, None] + shape)
    outlook = forecast_level(
        past,
        np.where(normal, demand, np.nan),
        reference[cells],
        month,
        float(reference[future_cells].mean()),
        _PRIOR,
    )

    residuals[~normal] = np.nan
    sensitivity = _sensitivity(residuals, cells[1])
    residuals /= sensitivity[cells[1]]

    def profiles(noise: Floats, _: Floats, __: np.random.Generator) -> Floats:
        scale = _OUT_OF_SAMPLE * sensitivity[future_cells[1]]
        return np.asarray(np.exp(usual[future_cells] + scale * noise))

    return ZoneModel(outlook, residuals, fit_arma(residuals, past.months, month), profiles)


def _sensitivity(residuals: Floats, clock_hours: Integers) -> Floats:
    """How much each hour of the clock moves from week to week. Afternoons feel the weather most."""
    change = weekly_change(residuals)
    known = np.isfinite(change)
    bins = clock_hours[HOURS_A_WEEK:][known]
    moved = np.bincount(bins, np.abs(change[known]), 24) + 0.01
    sizes = moved / (np.bincount(bins, minlength=24) + 1)
    return np.asarray(sizes / sizes.mean())


def _daily_model(days: _Days, daily: Floats, age_days: Floats) -> list[Floats]:
    """Each day's log demand as three terms: the calendar, the season and a drifting level."""
    knots = np.arange(0, age_days[0] + _KNOT_DAYS, _KNOT_DAYS)
    blocks = (days.effects, days.seasons, hats(age_days, knots))
    sizes = [block.shape[1] for block in blocks]
    design, penalty = np.column_stack(blocks), np.repeat([_EFFECT_PENALTY, 0.05, 1.0], sizes)
    centre = np.nanmean(daily)
    weights = recency = decay(age_days, _LEVEL_HALF_LIFE_YEARS * DAYS_A_YEAR)
    for _ in range(_ROBUST_STEPS):
        coefficients = ridge(design, daily - centre, weights, penalty)
        weights = recency * huber_weights(daily - centre - design @ coefficients)
    parts = np.split(coefficients, np.cumsum(sizes)[:-1])
    calendar, season, drift = (block @ part for block, part in zip(blocks, parts, strict=True))
    return [calendar, season + centre, drift]


def _hourly_shape(days: _Days, shapes: Floats, age_days: Floats) -> Floats:
    """Each hour's log demand less its day's mean: one regression for each hour of the clock."""
    noon = (days.dates.cast(pl.Datetime) + timedelta(hours=12)).dt.replace_time_zone(
        MARKET_TIME_ZONE
    )
    summer_time = noon.dt.dst_offset().dt.total_hours().to_numpy()
    weekend = days.dates.dt.weekday().to_numpy()[:, None] >= 6
    yearly = harmonics(year_angle(epoch_hours(days.dates)), 2)[:, 1:]
    design = np.column_stack([days.effects, days.seasons, summer_time, weekend * yearly])
    weights = recency = decay(age_days, _SHAPE_HALF_LIFE_YEARS * DAYS_A_YEAR)
    for _ in range(_ROBUST_STEPS):
        fitted = design @ ridge(design, shapes, weights, _EFFECT_PENALTY)
        misfit = np.sqrt(((shapes - fitted) ** 2).mean(axis=1))
        trust = 1 / np.fmax(misfit / (2 * np.nanmedian(misfit) + 1e-9), 1) ** 2
        weights = recency * trust
    # Rooftop panels and new tariffs reshape the day faster than years of data can show.
    recent = np.where(np.isnan(misfit), 0, trust * decay(age_days, _RECENT_HALF_LIFE_DAYS))
    change = recent @ np.nan_to_num(shapes - fitted) / recent.sum()
    return np.asarray(fitted + np.outer(decay(age_days, _RECENT_MEMORY_DAYS), change))


DRIVER = ZonalSubject(
    name="demand",
    noun="Demand",
    description=(
        "The percentile sets the month's demand, around a recent level that reverts. Its hours"
        " follow the calendar and the season, with persistent weather-like noise."
    ),
    usual_ratio=0.21,
    fit=_fit,
).driver()
