"""A quick forecast of the price level from spot prices alone, for where nothing else gives one."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from models.curve.evidence import PRICE
from models.curve.sample import LOWEST_LEVEL_EUR_MWH, Sample
from models.scenarios.regression import decay, ridge
from models.scenarios.seasons import HOURS_A_YEAR, epoch_hours, harmonics, year_angle
from solvers.arrays import Floats

_RECENT_HOURS = 28 * 24
_REVERSION_HALF_LIFE_HOURS = HOURS_A_YEAR / 2
_SEASON_MONTHS = 60
_SEASON_HALF_LIFE_HOURS = 2 * HOURS_A_YEAR
_SEASON_HARMONICS = 2
# In months that show no season. A few years say little about one.
_SEASON_SHRINKAGE = 4.0


@dataclass(frozen=True)
class Level:
    """For some hours, the month-to-year ratio, and the price level that is expected with it."""

    season: Floats
    eur_mwh: Floats

    @classmethod
    def expected(cls, prices: pl.DataFrame, sample: Sample, hours: Floats) -> Self:
        """The last four weeks, returning to the last year's mean, and following the seasons."""
        weights = _season_weights(sample.last(_SEASON_MONTHS))

        def season(at: Floats) -> Floats:
            return np.asarray(np.exp(harmonics(year_angle(at), _SEASON_HARMONICS)[:, 1:] @ weights))

        def adjusted_mean(count: int) -> float:
            last = prices.tail(count)
            return float(last[PRICE].to_numpy().sum() / season(epoch_hours(last["time"])).sum())

        recent, usual = adjusted_mean(_RECENT_HOURS), adjusted_mean(int(HOURS_A_YEAR))
        kept = decay(hours - epoch_hours(prices["time"].tail(1)), _REVERSION_HALF_LIFE_HOURS)
        return cls(season(hours), season(hours) * (usual + kept * (recent - usual)))


def _season_weights(sample: Sample) -> Floats:
    """Harmonics of the log of each month's mean, over the mean of the twelve months around it."""
    months, firsts, counts = np.unique(sample.clock.month, return_index=True, return_counts=True)
    middles = sample.clock.epoch_hours[firsts + counts // 2]
    levels = sample.level[firsts].clip(min=LOWEST_LEVEL_EUR_MWH)
    starts = (np.arange(len(months)) - 6).clip(0, len(months) - 12)
    years = np.lib.stride_tricks.sliding_window_view(levels, 12).mean(axis=1)[starts]
    logs = np.log(levels / years)
    columns = harmonics(year_angle(middles), _SEASON_HARMONICS)
    recency = decay(middles[-1] - middles, _SEASON_HALF_LIFE_HOURS)
    penalty = np.array([0] + [_SEASON_SHRINKAGE / 2] * 2 * _SEASON_HARMONICS)
    return ridge(columns, logs, recency, penalty)[1:]
