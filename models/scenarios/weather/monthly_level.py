"""The distribution of a month's mean, from a structural model of the past monthly means.

The logarithm of a series over a reference is the sum of a season, a trend that shifts and bends,
episodes that fade, and each month's weather. All four kinds of shock are Student's t, so a
lockdown reads as one large episode and a building boom as one large bend, and neither is taken
for the season. The model is linear in its shocks, which makes it a Gaussian process once their
variances are known; those are learnt by iteration from a prior.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from models.calendar import Month
from models.errors import FitError
from models.scenarios.seasons import HOURS_A_MONTH
from models.scenarios.weather.past import Past
from solvers.arrays import Floats, Integers

_SHOCK_DEGREES_OF_FREEDOM = 4
_PRIOR_MONTHS = 4
_ITERATIONS = 10
_FEWEST_HOURS = 120
_EPISODE_MEMORY = 0.6
_GROWTH_MEMORY = 0.97
_UNKNOWN_LEVEL = 1.0
# The learnt variances are estimates, and leave out the outliers that the future will bring.
WIDENING = 1.08


@dataclass(frozen=True)
class Prior:
    """Standard deviations, in logarithms, before the data are seen.

    Attributes:
        weather: Of a shock that lasts one month.
        episode: Of a monthly shock that fades in a few months.
        shift: Of a monthly shock that stays.
        bend: Of a monthly change in the growth per month.
        season: Of the yearly cycle.
        season_drift: Of the change of that cycle in a year.
        season_smoothness: How fast its harmonics fall: the k-th has k to minus this power.
        degrees_of_freedom: Of the forecast, which is Student's t too.
    """

    weather: float
    episode: float
    shift: float
    bend: float
    season: float
    season_drift: float
    season_smoothness: float
    degrees_of_freedom: float


@dataclass(frozen=True)
class Outlook:
    """What is known about a month's mean.

    Attributes:
        median: Its median.
        spread: The scale of its logarithm.
        degrees_of_freedom: Of that logarithm, which is Student's t.
        trend: For each past hour, the level without season and weather, over the month's.
        surprises: Each past month's standardised error, given the months before it.
            Outliers are drawn in.
        persistence: The correlation of its logarithm with that of the month before.
    """

    median: float
    spread: float
    degrees_of_freedom: float
    trend: Floats
    surprises: dict[Month, float]
    persistence: float = 0.0

    def quantiles(self, percentiles: Floats) -> Floats:
        scores = scipy.special.stdtrit(self.degrees_of_freedom, percentiles)
        return np.asarray(self.median * np.exp(self.spread * scores))

    def times(self, factor: "Outlook") -> "Outlook":
        """The outlook of this quantity multiplied by an independent one."""
        spread = float(np.hypot(self.spread, factor.spread))
        surprises = {
            month: (self.spread * surprise + factor.spread * factor.surprises[month]) / spread
            for month, surprise in self.surprises.items()
            if month in factor.surprises
        }
        return Outlook(
            self.median * factor.median,
            spread,
            min(self.degrees_of_freedom, factor.degrees_of_freedom),
            self.trend * factor.trend,
            surprises,
            (self.persistence * self.spread**2 + factor.persistence * factor.spread**2) / spread**2,
        )


def forecast_level(
    past: Past, values: Floats, reference: Floats, month: Month, expected: float, prior: Prior
) -> Outlook:
    """The outlook for `month`.

    Args:
        past: The hours before the origin.
        values: The series over those hours.
        reference: What it is known to be proportional to, such as installed capacity.
        month: The month to forecast.
        expected: The reference's mean over that month.
        prior: How much such a series tends to move.
    """
    ordinals, logs, coverage = _monthly_logs(past.months, values, reference)
    grid = np.arange(ordinals[0], month.ordinal + 1)
    seen = ordinals - grid[0]
    centred = logs - logs.mean()
    season = _season_covariance(grid, prior)
    responses = _responses(len(grid))
    responses[0, seen, seen] /= np.sqrt(coverage)
    variances = _shock_variances(centred, grid, seen, responses, season, prior)

    weather, *slow = (responses * variances[:, None, :]) @ responses.transpose(0, 2, 1)
    trend = np.sum(slow, axis=0)
    covariance = season + trend + weather
    root = np.linalg.cholesky(covariance[np.ix_(seen, seen)])
    surprises = np.linalg.solve(root, centred)
    # Of the month and the one before. The rest of a month that has begun has weather of its own.
    loadings = np.linalg.solve(root, (season + trend)[seen, -2:])
    unknown = (season + trend)[-2:, -2:] + np.diag(variances[0, -2:]) - loadings.T @ loadings
    smooth = surprises @ np.linalg.solve(root, trend[seen])
    midpoints = (grid - Month(1970, 1).ordinal + 0.5) * HOURS_A_MONTH
    return Outlook(
        median=expected * float(np.exp(logs.mean() + loadings[:, -1] @ surprises)),
        spread=WIDENING * float(np.sqrt(unknown[-1, -1])),
        degrees_of_freedom=prior.degrees_of_freedom,
        trend=np.exp(np.interp(past.hours, midpoints, smooth - smooth[-1])),
        # The first year only teaches the model its level and season.
        surprises={
            month - (month.ordinal - int(ordinal)): float(surprise)
            for ordinal, surprise in zip(ordinals[12:], surprises[12:], strict=True)
        },
        persistence=float(unknown[0, -1] / np.sqrt(unknown[0, 0] * unknown[-1, -1])),
    )


def _monthly_logs(
    months: Integers, values: Floats, reference: Floats
) -> tuple[Integers, Floats, Floats]:
    """The months with data, the log of their ratio to the reference, and their share of hours."""
    known = np.isfinite(values)
    ordinals, bins, counts = np.unique(months[known], return_inverse=True, return_counts=True)
    totals, references = (np.bincount(bins, series[known]) for series in (values, reference))
    usable = (counts >= _FEWEST_HOURS) & (totals > 0) & (references > 0)
    if not usable.any():
        raise FitError("has no month with five days of values and a mean above zero")
    coverage = np.minimum(counts[usable] / HOURS_A_MONTH, 1)
    return ordinals[usable], np.log(totals[usable] / references[usable]), coverage


def _season_covariance(grid: Integers, prior: Prior) -> Floats:
    """The covariance of an unknown level plus a yearly cycle whose coefficients drift."""
    orders = np.arange(1, 7)
    power = orders ** (-2.0 * prior.season_smoothness)
    cycle = np.cos(2 * np.pi * np.outer(np.arange(12), orders) / 12) @ power / power.sum()
    years = (grid - grid[0]) / 12
    size = prior.season**2 + prior.season_drift**2 * np.minimum.outer(years, years)
    return np.asarray(_UNKNOWN_LEVEL**2 + size * cycle[np.subtract.outer(grid, grid) % 12])


def _responses(count: int) -> Floats:
    """How a unit shock of weather, episode, shift and bend (a column) moves each month (a row)."""
    age = np.subtract.outer(np.arange(count), np.arange(count))
    elapsed = np.maximum(age, 0)
    grown = (1 - _GROWTH_MEMORY ** (elapsed + 1)) / (1 - _GROWTH_MEMORY)
    responses = np.tril([age == 0, _EPISODE_MEMORY**elapsed, np.ones(age.shape), grown])
    # The first month inherits the episodes and the growth of all earlier time.
    responses[[1, 3], :, 0] /= np.sqrt(1 - np.array([[_EPISODE_MEMORY], [_GROWTH_MEMORY]]) ** 2)
    return np.asarray(responses, dtype=np.float64)


def _shock_variances(
    centred: Floats, grid: Integers, seen: Integers, responses: Floats, season: Floats, prior: Prior
) -> Floats:
    """The variance of each kind of shock in each month.

    It is a typical variance, found by MacKay's evidence update, times the Student-t weight of that
    one shock. The weather's typical variance follows the time of year.
    """
    design = responses[:, seen]
    fixed = season[np.ix_(seen, seen)]
    closeness = np.exp(2 * (np.cos(2 * np.pi * np.subtract.outer(grid, grid) / 12) - 1))
    believed = np.array([[prior.weather], [prior.episode], [prior.shift], [prior.bend]]) ** 2
    inflation = np.ones((len(believed), len(grid)))
    typical = believed * inflation
    for _ in range(_ITERATIONS):
        variances = typical * inflation
        shocks_covariance = ((design * variances[:, None, :]) @ design.transpose(0, 2, 1)).sum(0)
        precision = np.linalg.inv(fixed + shocks_covariance)
        shocks = variances * (precision @ centred @ design)
        explained = variances * (design * (precision @ design)).sum(axis=1)
        squares = shocks**2 / inflation
        overall = (squares.sum(axis=1, keepdims=True) + _PRIOR_MONTHS * believed) / (
            explained.sum(axis=1, keepdims=True) + _PRIOR_MONTHS
        )
        expected_squares = (shocks**2 + variances * (1 - explained)) / typical
        inflation = (_SHOCK_DEGREES_OF_FREEDOM + expected_squares) / (_SHOCK_DEGREES_OF_FREEDOM + 1)
        typical = np.repeat(overall, len(grid), axis=1)
        typical[0] = (closeness @ squares[0] + _PRIOR_MONTHS * overall[0]) / (
            closeness @ explained[0] + _PRIOR_MONTHS
        )
    return np.asarray(typical * inflation)
