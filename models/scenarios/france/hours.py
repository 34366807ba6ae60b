"""How French hourly prices depart from their month's mean: shape, weather and the rest."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from models.calendar import DayType, day_types, hour_of_day, hours_between, local
from models.scenarios.driver import Request
from models.scenarios.regression import ridge
from models.scenarios.seasons import DAYS_A_YEAR
from models.scenarios.series import first_known, period_means
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats, Integers

_WEATHER = ("wind_es_mw", "solar_es_mw")
_MEMORY_MONTHS = 38
_SEASON_WIDTH_DAYS = 25
_YEARLY_DECAY = 0.5
_RECENT_DAYS = 90
# The share of the last year's change of shape that is still there in the delivery month.
_CHANGE_KEPT = 0.5
_BLOCK_DAYS = 7
_OUT_OF_SEASON_WEIGHT = 0.01
_WEATHER_PENALTY = 2.0
# In units of the price scale. A spike beyond it would recur in every draw through the shape.
_LARGEST_DEPARTURE = 2.5


@dataclass(frozen=True)
class _Days:
    """Past days with a full set of prices, in order.

    Attributes:
        day: The day of the timeline.
        kind: Its `DayType`.
        departure: By day and clock hour, the price less the month's mean, over the month's scale.
        weather: By day and `_WEATHER` series, the output over the month's mean, less one.
    """

    day: Integers
    kind: Integers
    departure: Floats
    weather: Floats

    def likeness(self, day: float, before: float = np.inf) -> Floats:
        """Weights that favour the same time of year, and later years over earlier ones."""
        years = (day - self.day) / DAYS_A_YEAR
        apart = DAYS_A_YEAR * (years - np.rint(years))
        season = np.exp(-0.5 * (apart / _SEASON_WIDTH_DAYS) ** 2) + _OUT_OF_SEASON_WEIGHT
        return np.asarray(season * _YEARLY_DECAY**years * (self.day < before), dtype=np.float64)

    def shape(self, weights: Floats) -> Floats:
        """The weighted mean departure by day type and hour; 0 for a type that has no weight."""
        by_kind = weights * (self.kind == np.arange(len(DayType))[:, None])
        totals = np.maximum(by_kind.sum(axis=1, keepdims=True), 1e-12)
        return np.asarray(by_kind @ self.departure / totals, dtype=np.float64)


def draw_departures(timeline: Timeline, departures: Floats, request: Request) -> Floats:
    """By draw and hour of the delivery month, departures like the past hourly ones given."""
    past = _past_days(timeline, departures)
    times = request.month.hours()
    if len(past.day) < _BLOCK_DAYS:
        return np.zeros((request.draws, len(times)))
    middle = timeline.day_of(request.month.first_day) + 15
    weights = past.likeness(middle)
    usual = past.shape(weights)

    rest = past.departure - usual[past.kind]
    sensitivity = ridge(past.weather, rest, np.sqrt(weights / weights.max()), _WEATHER_PENALTY)
    rest -= past.weather @ sensitivity

    day = local(times).dt.day().to_numpy().astype(np.int64) - 1
    edges = np.searchsorted(day, np.arange(day[-1] + 2))
    outputs = [
        np.broadcast_to(request.upstream[name], (request.draws, len(day))) for name in _WEATHER
    ]
    weather = np.stack([_daily_anomaly(output, edges) for output in outputs], axis=-1)
    borrowed = _borrowed_days(weights, request.draws, len(edges) - 1, request.generator("france"))
    noise = weather @ sensitivity + rest[borrowed]
    shape = usual + _CHANGE_KEPT * _yearly_change(past)
    hour = hour_of_day(times)
    return np.asarray(shape[day_types(times), hour] + noise[:, day, hour], dtype=np.float64)


def _past_days(timeline: Timeline, departures: Floats) -> _Days:
    first = timeline.months[-_MEMORY_MONTHS]
    times = hours_between(first.start, timeline.months[-1].end)
    days = np.arange(timeline.month_days[-_MEMORY_MONTHS - 1], timeline.month_days[-1])
    starts = timeline.day_hours[days]

    grid = np.full((len(days), 24), np.nan)
    day = np.searchsorted(starts, starts[0] + np.arange(len(times)), "right") - 1
    grid[day, hour_of_day(times)] = departures[starts[0] :][: len(times)]
    complete = np.isfinite(grid).all(axis=1)

    month = np.searchsorted(timeline.month_days, days, "right") - 1
    weather = []
    for name in _WEATHER:
        output = timeline.hourly(name)
        usual = np.maximum(timeline.monthly_mean(output)[month], 1)
        weather.append(first_known(period_means(output, timeline.day_hours)[days] / usual - 1, 0))
    return _Days(
        day=days[complete],
        kind=day_types(times.gather(pl.Series(starts - starts[0])))[complete],
        departure=np.clip(grid[complete], -_LARGEST_DEPARTURE, _LARGEST_DEPARTURE),
        weather=np.column_stack(weather)[complete],
    )


def _yearly_change(past: _Days) -> Floats:
    """By hour, how the latest days differ from the same season of earlier years."""
    recent = past.day > past.day[-1] - _RECENT_DAYS
    earlier = past.day[-1] - DAYS_A_YEAR / 2
    if past.day[0] > past.day[-1] - DAYS_A_YEAR - _RECENT_DAYS / 2:
        return np.zeros(24)
    weights = np.sum([past.likeness(day, earlier) for day in past.day[recent][::10]], axis=0)
    changes = past.departure[recent] - past.shape(weights)[past.kind[recent]]
    return np.asarray(changes.mean(axis=0), dtype=np.float64)


def _daily_anomaly(hourly: Floats, edges: Integers) -> Floats:
    """By draw and day, output over the draw's monthly mean, less one."""
    daily = np.add.reduceat(hourly, edges[:-1], axis=1) / np.diff(edges)
    return np.asarray(daily / np.maximum(hourly.mean(axis=1, keepdims=True), 1) - 1, np.float64)


def _borrowed_days(
    weights: Floats, draws: int, days: int, generator: np.random.Generator
) -> Integers:
    """For each draw and day, a past day. They come in runs, since cold and calm spells do."""
    chances = np.convolve(weights, np.ones(_BLOCK_DAYS), "valid")
    blocks = -(-days // _BLOCK_DAYS)
    starts = generator.choice(len(chances), (draws, blocks), p=chances / chances.sum())
    return (starts[:, :, None] + np.arange(_BLOCK_DAYS)).reshape(draws, -1)[:, :days]
