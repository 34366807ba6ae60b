"""Natural inflow: a seasonal normal, and an anomaly that persists from month to month."""

from dataclasses import dataclass

import numpy as np

from models.calendar import Month
from models.scenarios.hydro.water_balance import WaterBalance
from models.scenarios.regression import shrunk_fit, shrunk_spread
from models.scenarios.seasons import DAYS_A_YEAR, harmonics, season_of
from models.scenarios.series import first_known, lagged, mean_of_last
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats, Integers

# Added before the logarithm, in units of typical output, since summer inflow is close to nothing.
OFFSET = 0.6
_USUAL_CYCLE = (0.3, 0.3, 0.0, 0.35, -0.1)
_USUAL_PERSISTENCE = 0.7
_USUAL_SIGNS = (0.5, 0.6, -0.5)
FRESH_DAYS = 5
# A drought lasts, but a flood runs off: the ground holds only so much of it for later months.
_MOST_STORED_ANOMALY = 0.25
# Surprises in sample understate those to come: by this share at first, and less as data grow.
_WIDENING = 0.35
_WIDENING_MONTHS = 240
_USUAL_SURPRISE = (0.21, 0.08, 0.05)
_MEAN_ABSOLUTE_TO_DEVIATION = np.sqrt(np.pi / 2)


@dataclass(frozen=True)
class InflowModel:
    """A first-order autoregression of wetness, log(inflow / typical + OFFSET), about its cycle.

    Attributes:
        typical_mw: The unit of inflow.
        cycle: Two yearly harmonics of wetness.
        surprise_cycle: One yearly harmonic of the deviation of a month's surprise.
        persistence: The share of an anomaly that is left a month later.
        next_anomaly: The anomaly expected in the month's time that follows the origin.
        surprises: Past months' standardised surprises.
        elapsed: The share of the present month that is over.
    """

    typical_mw: float
    cycle: Floats
    surprise_cycle: Floats
    persistence: float
    next_anomaly: float
    surprises: Floats
    elapsed: float = 0.0

    def inflow(self, months: list[Month], anomaly: Floats | float) -> Floats:
        wetness = season_of(months, 2) @ self.cycle + anomaly
        return self.typical_mw * np.maximum(np.exp(wetness) - OFFSET, 0)

    def response(self, months: list[Month]) -> Floats:
        """The effect of each month's unit surprise (rows) on each month's anomaly (columns)."""
        delay = np.arange(len(months)) - np.arange(len(months))[:, None]
        echo = np.where(delay >= 0, self.persistence ** np.abs(delay), 0)
        echo[0] *= np.sqrt(1 - self.elapsed)
        return _deviation(months, self.surprise_cycle)[:, None] * echo

    def paths(self, months: list[Month], surprises: Floats) -> Floats:
        """Inflow by draw and month, for consecutive months from the rest of the present one.

        A flood still counts in the last of them if that is near, but leaves nothing for later.
        """
        stored = _MOST_STORED_ANOMALY * np.tanh(self.next_anomaly / _MOST_STORED_ANOMALY)
        leads = (np.arange(len(months)) - self.elapsed).clip(min=0)
        expected = min(self.next_anomaly, stored) * self.persistence**leads
        expected[-1] += max(self.next_anomaly - stored, 0) * max(1 - leads[-1], 0)
        return self.inflow(months, expected + surprises @ self.response(months))


def fit_inflows(timeline: Timeline, balance: WaterBalance) -> InflowModel:
    wetness = _wetness(balance.inflow, balance)
    seasons = season_of(timeline.months, 2)
    cycle = shrunk_fit(seasons, wetness, _USUAL_CYCLE, (12, 18, 24, 18, 24))
    anomaly = wetness - seasons @ cycle
    before = lagged(anomaly, 1)[:, None]
    persistence = float(np.clip(shrunk_fit(before, anomaly, [_USUAL_PERSISTENCE], 2)[0], 0, 0.9))

    # Rivers rise at once, so their last days tell of rain that the stock does not show yet.
    cuts = np.append(timeline.month_days[:-1], timeline.day_count)
    river = [_river_anomaly(balance, cuts, days) for days in (FRESH_DAYS, 30)]
    signs = np.column_stack([first_known(np.append(np.nan, anomaly), 0), *river])
    history, so_far = timeline.history, mean_of_last(balance.daily_inflow, timeline.days_so_far)
    lately = _wetness(np.array([so_far]), balance) - season_of([history.present_month], 2) @ cycle
    signs[-1, 0] += history.elapsed * np.nan_to_num(lately[0] - signs[-1, 0])
    expected = signs @ shrunk_fit(signs[:-1], anomaly, _USUAL_SIGNS, penalty=1)

    misses = anomaly - persistence * signs[:-1, 0]
    sizes = _MEAN_ABSOLUTE_TO_DEVIATION * np.abs(misses)
    surprise_cycle = shrunk_fit(season_of(timeline.months, 1), sizes, _USUAL_SURPRISE, 12)
    surprises = misses / _deviation(timeline.months, surprise_cycle)
    surprise_cycle *= shrunk_spread(surprises, prior=1, weight=12)
    surprise_cycle *= 1 + _WIDENING / (1 + np.isfinite(misses).sum() / _WIDENING_MONTHS)
    return InflowModel(
        balance.typical_mw,
        cycle,
        surprise_cycle,
        persistence,
        float(expected[-1]),
        surprises,
        history.elapsed,
    )


def _wetness(flow_mw: Floats, balance: WaterBalance) -> Floats:
    return np.log(np.maximum(flow_mw, 0) / balance.typical_mw + OFFSET)


def _deviation(months: list[Month], surprise_cycle: Floats) -> Floats:
    deviation: Floats = season_of(months, 1) @ surprise_cycle
    return np.maximum(deviation, float(surprise_cycle[0]) / 2)


def _river_anomaly(balance: WaterBalance, cuts: Integers, days: int) -> Floats:
    """Wetness of the run-of-river over the days before each cut, less its cycle; 0 if unknown."""
    padded = np.append(np.full(days, np.nan), balance.daily_run_of_river)
    windows = padded[cuts[:, None] + np.arange(days)]
    counts = np.isfinite(windows).sum(axis=1)
    means = np.where(counts > 0, np.nansum(windows, axis=1) / np.maximum(counts, 1), np.nan)
    wetness = _wetness(means, balance)
    seasons = harmonics(2 * np.pi * cuts / DAYS_A_YEAR, 2)
    cycle = shrunk_fit(seasons, wetness, [0.0] * 5, (0.01, 1, 3, 1, 3))
    return first_known(wetness - seasons @ cycle, 0)
