"""Hourly noise: an ARMA(2, 1) for each calendar month, joined smoothly to its neighbours.

A likelihood fit looks one hour ahead and so gets the length of weather spells wrong. Matching the
variogram from an hour to ten days gets both ramps and spells right, needs no unbroken series, and
is blind to slow changes of level, which the monthly model owns.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from models.calendar import Month
from models.errors import FitError
from models.scenarios.regression import robust_spread
from models.scenarios.series import weekly_change
from solvers.arrays import Floats, Integers

LAGS = np.array([1, 2, 4, 8, 24, 48, 72, 120, 168, 240])

_WARM_UP_HOURS = 360
_JOIN_HOURS = 240
_OUTLIER_SIGMAS = 5
_FEWEST_PAIRS = 100


@dataclass(frozen=True)
class Arma:
    """x[t] = ar1 x[t-1] + ar2 x[t-2] + e[t] + ma e[t-1], with standard deviation `spread`.

    The fields are arrays of one length: an entry for each candidate, month or hour.
    """

    ar1: Floats
    ar2: Floats
    ma: Floats
    spread: Floats

    def autocovariances(self, last_lag: int) -> Floats:
        """A row for each lag from 0, when e has unit variance."""
        ar1, ar2, ma = self.ar1, self.ar2, self.ma
        variance = ((1 - ar2) * (1 + ma**2) + 2 * ar1 * ma) / (
            (1 + ar2) * ((1 - ar2) ** 2 - ar1**2)
        )
        rows = [variance, (ar1 * variance + ma) / (1 - ar2)]
        for _ in range(last_lag - 1):
            rows.append(ar1 * rows[-1] + ar2 * rows[-2])
        return np.array(rows[: last_lag + 1])

    def unit_paths(self, draws: int, generator: np.random.Generator) -> Floats:
        """Paths of unit variance, (draws, hours), from a model with an entry for each hour."""
        ar1, ar2, ma, variance = (
            np.pad(values, (_WARM_UP_HOURS, 0), mode="edge")
            for values in (self.ar1, self.ar2, self.ma, self.autocovariances(0)[0])
        )
        paths = generator.standard_normal((len(ma), draws)) / np.sqrt(variance)[:, None]
        paths[1:] += ma[1:, None] * paths[:-1]
        for hour in range(2, len(paths)):
            paths[hour] += ar1[hour] * paths[hour - 1] + ar2[hour] * paths[hour - 2]
        return np.ascontiguousarray(paths[_WARM_UP_HOURS:].T)


def fit_arma(residuals: Floats, months: Integers, month: Month) -> Arma:
    """The model of each hour of `month`, from hourly residuals and their `Month.ordinal`."""
    variograms = _variograms(residuals, months % 12, month.number - 1 + np.arange(-1, 2))
    candidates, shapes = _candidates()
    # A series known only by day has no pairs at some lags.
    measured = np.isfinite(variograms[0])
    if not measured.any():
        raise FitError("has too few neighbouring values to show how it moves")
    misfit = np.log(variograms[:, None, measured]) - shapes[:, measured]
    best = misfit.var(axis=2).argmin(axis=1)
    spread = np.exp(misfit[np.arange(len(best)), best].mean(axis=1) / 2)
    # Stationary AR(2) coefficients form a triangle, so every blend of them is stationary too.
    blend = _joins(month.hour_count)
    ar1, ar2, ma = (
        blend @ field[best] for field in (candidates.ar1, candidates.ar2, candidates.ma)
    )
    return Arma(ar1, ar2, ma, blend @ spread)


def spell_correlation(first: Floats, second: Floats) -> float:
    """The correlation of two residual series' changes over a week; zero if they never overlap."""
    changes = np.array([weekly_change(first), weekly_change(second)])
    changes = changes[:, np.isfinite(changes).all(axis=0)]
    products = changes @ changes.T
    scale = np.sqrt(products[0, 0] * products[1, 1])
    return float(np.clip(products[0, 1] / scale, -1, 1)) if scale > 0 else 0.0


def _variograms(residuals: Floats, calendar_months: Integers, wanted: Integers) -> Floats:
    """Half the mean squared change over each lag, for each wanted calendar month."""
    # Neighbouring months count a third and the others a trace, which steadies short histories.
    closeness = np.cos(2 * np.pi * (wanted[:, None] - np.arange(12)) / 12)
    weights = np.exp(8 * (closeness - 1))
    variograms = np.full((len(wanted), len(LAGS)), np.nan)
    for column, lag in enumerate(LAGS):
        change = residuals[lag:] - residuals[:-lag]
        known = np.isfinite(change)
        if known.sum() >= _FEWEST_PAIRS:
            change, bins = change[known], calendar_months[lag:][known]
            limit = _OUTLIER_SIGMAS * robust_spread(change[::7])
            squares = np.bincount(bins, np.clip(change**2, 1e-12, limit**2), minlength=12)
            counts = np.bincount(bins, minlength=12)
            variograms[:, column] = weights @ squares / (2 * weights @ counts)
    return variograms


@cache
def _candidates() -> tuple[Arma, Floats]:
    """A grid of models with two real roots, and the logarithm of each one's unit variogram."""
    slow, fast, ma = (
        axis.ravel()
        for axis in np.meshgrid(
            np.exp(-1 / np.geomspace(6, 150, 24)),
            np.linspace(0, 0.95, 20),
            np.linspace(-0.9, 0.6, 16),
        )
    )
    candidates = Arma(slow + fast, -slow * fast, ma, np.ones(len(ma)))
    covariances = candidates.autocovariances(LAGS[-1])
    return candidates, np.log(1 - covariances[LAGS] / covariances[0]).T


def _joins(hour_count: int) -> Floats:
    """Each hour's weights on the previous, the present and the next month: cubic steps."""
    hours = np.arange(hour_count) + 0.5
    progress = np.clip(0.5 + np.array([-hours, hours - hour_count]) / _JOIN_HOURS, 0, 1)
    before, after = progress**2 * (3 - 2 * progress)
    return np.column_stack([before, 1 - before - after, after])
