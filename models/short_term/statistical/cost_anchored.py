"""The year ahead: the last year's prices, moved by the season and by what gas plants now cost.

A history holds too few independent years to learn much from, so only the season and the width of
the bands are estimated. The past is cut into months that end at the origin, so that the latest
prices count on any day of the month.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from models.calendar import Month
from models.forecast import LEVELS, Forecast
from models.market.costs import mean_fuel_prices, reference_cost
from models.market.terms import terms_of
from models.scenarios.regression import NO_WEIGHT, decay, ridge, shrunk_spread
from models.scenarios.seasons import DAYS_A_MONTH, harmonics
from models.scenarios.series import period_means
from models.short_term.floor import floored
from models.short_term.fuel import fuel_prices
from models.short_term.statistical.inputs import current_month, recent_costs
from models.short_term.task import Task
from solvers.arrays import Floats

_WINDOW_DAYS = 12 * 365
_FEWEST_DAYS = 180
# Added before logarithms are taken, so that a month near zero is not an outlier.
_SHIFT_EUR_MWH = 10.0
_COST_ELASTICITY = 0.5
_LEVEL_HALF_LIFE_MONTHS = 12
_NEXT_MONTHS_SHARE = 0.6
_PERSISTENCE = 0.7
_SEASON_PENALTY = 3
_LEADS = np.arange(1.0, 14)
_FIRST_ORIGIN = 12
_USUAL_SPREAD = 0.2 * _LEADS**0.25
_USUAL_SPREAD_MONTHS = 24
_SPREAD_HALF_LIFE_MONTHS = 24
_COST_MOVES_HALF_LIFE_MONTHS = 6
_COST_MOVES_WEIGHT = 1.5
_TAIL_DEGREES_OF_FREEDOM = 6


@dataclass(frozen=True)
class _Anchor:
    """Of the log price, net of fuel cost: its long level, the last month's gap, and its season."""

    level: float
    gap: float
    season: Floats

    @classmethod
    def fit(cls, margins: Floats) -> Self:
        months = np.arange(1.0 - len(margins), 1)
        waves = _waves(months)
        changes = np.diff(margins)
        season = ridge(np.diff(waves, axis=0), changes, np.ones(len(changes)), _SEASON_PENALTY)
        plain = margins - waves @ season
        level = float(np.average(plain, weights=decay(months, _LEVEL_HALF_LIFE_MONTHS)))
        return cls(level, plain[-1] - level, season)

    def at(self, leads: Floats) -> Floats:
        kept = _NEXT_MONTHS_SHARE * _PERSISTENCE ** (leads - 1)
        return np.asarray(self.level + kept * self.gap + _waves(leads) @ self.season)


def cost_anchored(task: Task) -> Forecast:
    daily = task.recent_prices(_WINDOW_DAYS, _FEWEST_DAYS).mean(axis=1)
    costs = recent_costs(task, len(daily))
    edges = len(daily) - np.arange(0, len(daily), DAYS_A_MONTH).round().astype(np.int64)[::-1]
    prices = _logs(period_means(daily, edges))
    margins = prices - _COST_ELASTICITY * _logs(period_means(costs, edges))

    first = current_month(task) + int(task.first_day.day > 1)
    months = first.through(first + (len(task.periods) - 1))
    leads = 1 + np.array([(m.first_day - task.first_day).days for m in months]) / DAYS_A_MONTH
    centre = _Anchor.fit(margins).at(leads) + _COST_ELASTICITY * _logs(_costs_in(months, task))
    spreads = _spreads(prices, margins, _COST_ELASTICITY * _logs(costs[edges[1:] - 1]))
    freedom = _TAIL_DEGREES_OF_FREEDOM
    scores = scipy.special.stdtrit(freedom, LEVELS) * np.sqrt((freedom - 2) / freedom)
    logs = centre[:, None] + np.interp(leads, _LEADS, spreads)[:, None] * scores
    return floored(Forecast.of_quantiles(np.exp(logs) - _SHIFT_EUR_MWH), task)


def _costs_in(months: list[Month], task: Task) -> Floats:
    """At the latest quotes, under each month's taxes and gas cap as announced so far."""
    history = task.history
    fuels = mean_fuel_prices(fuel_prices(history, task.end, 1, spliced=True))
    terms = (terms_of(month, history.origin, task.rules) for month in months)
    return np.array([reference_cost(fuels, each) for each in terms])


def _spreads(prices: Floats, margins: Floats, cost_terms: Floats) -> Floats:
    """By lead, the size of the same forecast's errors at earlier origins. It never narrows.

    A year's errors come in too late to warn of a crisis, so recent moves of the cost add to them.
    """
    later = np.r_[prices, np.full(len(_LEADS), np.nan)]
    errors = [
        later[end : end + len(_LEADS)] - _Anchor.fit(margins[:end]).at(_LEADS) - cost_terms[end - 1]
        for end in range(_FIRST_ORIGIN, len(prices))
    ]
    by_lead = zip(np.reshape(errors, (-1, len(_LEADS))).T, _USUAL_SPREAD, strict=True)
    usual = np.maximum.accumulate(
        [shrunk_spread(*lead, _USUAL_SPREAD_MONTHS, _SPREAD_HALF_LIFE_MONTHS) for lead in by_lead]
    )
    moves = shrunk_spread(np.diff(cost_terms), 0, NO_WEIGHT, _COST_MOVES_HALF_LIFE_MONTHS)
    return np.asarray(np.hypot(usual, _COST_MOVES_WEIGHT * moves * np.sqrt(_LEADS)))


def _logs(prices: Floats) -> Floats:
    return np.asarray(np.log((prices + _SHIFT_EUR_MWH).clip(1)))


def _waves(months: Floats) -> Floats:
    return harmonics(2 * np.pi * months / 12, 2)[:, 1:]
