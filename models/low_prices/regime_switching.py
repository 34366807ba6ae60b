"""The Markov regime-switching model (4.5, 5.2).

The price is a trend, a weekly pattern and a remainder X. In the base regime X reverts to its mean,
with a volatility that depends on its level; in the other it is independent and normal. The base
process runs on unseen during a spike, so the filter carries its mean and variance through one.
"""

from dataclasses import dataclass
from math import exp, hypot, sqrt
from typing import Self

import numpy as np
import polars as pl
import scipy

from models.calendar import hour_of_day, local
from models.errors import FitError, MissingDataError
from models.futures import base_load_quote
from models.low_prices.model import Chances, Evidence
from models.scenarios.seasons import HOURS_A_WEEK
from solvers.arrays import Floats, Integers

_WEEKS = 26
_TREND_HOURS = 4 * HOURS_A_WEEK
_PATHS = 1000
_MOST_STEPS = 30
_LEAST_GAIN = 1e-4  # in log-likelihood an hour
_LEAST_LEVEL = 1.0  # EUR/MWh; at zero, a negative γ would make the volatility infinite
_LEAST_DEVIATION = 0.01
_TINY = 1e-100


@dataclass(frozen=True)
class Regimes:
    """Equations 6 and 7, and each regime's probability of lasting another hour."""

    alpha: float
    beta: float
    sigma: float
    gamma: float
    spike_mean: float
    spike_deviation: float
    stay_base: float
    stay_spike: float

    @classmethod
    def fit(cls, series: Floats) -> Self:
        """Expectation-maximisation, starting with the lowest twentieth as the spikes."""
        base = np.where(series > np.quantile(series, 0.05), 0.99, 0.01)
        regimes, likelihood = cls._estimate(series, base, (0.98, 0.8)), -np.inf
        for _ in range(_MOST_STEPS):
            filtered, reached = regimes.filter(series)
            if reached - likelihood < _LEAST_GAIN * len(series):
                break
            likelihood = reached
            regimes = cls._estimate(series, *regimes.smooth(filtered))
        return regimes

    def filter(self, series: Floats) -> tuple[Floats, float]:
        """The base regime's probability in each hour, and the log-likelihood."""
        scores = (series - self.spike_mean) / self.spike_deviation
        spike_densities = np.exp(-0.5 * scores**2) / self.spike_deviation + _TINY
        base, level, doubt, rows = 0.5, float(series[0]), 0.0, []
        # Plain floats, on which this recursion runs ten times as fast as on NumPy's.
        for value, spike_density in zip(series.tolist(), spike_densities.tolist(), strict=True):
            prior = base * self.stay_base + (1 - base) * (1 - self.stay_spike)
            mean = self.alpha + self.beta * level
            shock = self.sigma * max(abs(level), _LEAST_LEVEL) ** self.gamma
            deviation = hypot(shock, self.beta * doubt)
            joint = prior * exp(-0.5 * ((value - mean) / deviation) ** 2) / deviation
            density = joint + (1 - prior) * spike_density
            base = joint / density
            level = base * value + (1 - base) * mean
            doubt = sqrt((1 - base) * (deviation**2 + base * (value - mean) ** 2))
            rows.append((base, density))
        filtered, densities = np.array(rows).T
        return filtered, float(np.log(densities / np.sqrt(2 * np.pi)).sum())

    def smooth(self, filtered: Floats) -> tuple[Floats, tuple[float, float]]:
        """Kim's smoother: the base regime's probabilities in hindsight, and those of staying."""
        prior = filtered[:-1] * self.stay_base + (1 - filtered[:-1]) * (1 - self.stay_spike)
        before_base = filtered[:-1] * self.stay_base / prior
        before_spike = filtered[:-1] * (1 - self.stay_base) / (1 - prior)
        backwards = [float(filtered[-1])]
        for base, spike in zip(
            before_base[::-1].tolist(), before_spike[::-1].tolist(), strict=True
        ):
            backwards.append(base * backwards[-1] + spike * (1 - backwards[-1]))
        smoothed = np.array(backwards[::-1]).clip(1e-12, 1 - 1e-12)
        stay_base = before_base @ smoothed[1:] / smoothed[:-1].sum()
        stay_spike = (1 - before_spike) @ (1 - smoothed[1:]) / (1 - smoothed[:-1]).sum()
        return smoothed, (stay_base, stay_spike)

    @classmethod
    def _estimate(cls, series: Floats, base: Floats, stays: tuple[float, float]) -> Self:
        design = np.column_stack([np.ones(len(series) - 1), series[:-1]])
        log_level = np.log(np.maximum(np.abs(series[:-1]), _LEAST_LEVEL))
        # The base process shows its steps only where it is seen in both hours.
        shares = base[1:] * base[:-1] / (base[1:] @ base[:-1])

        def regression(gamma: float) -> tuple[Floats, float]:
            weights = shares * np.exp(-2 * gamma * log_level)
            weighted = design.T * weights
            line = np.linalg.lstsq(weighted @ design, weighted @ series[1:])[0]
            return line, max(np.sqrt(weights @ (series[1:] - design @ line) ** 2), 1e-9)

        gamma = scipy.optimize.minimize_scalar(
            lambda gamma: np.log(regression(gamma)[1]) + gamma * shares @ log_level,
            bounds=(-1.5, 1),
            options={"xatol": 1e-3},
        ).x
        (alpha, beta), sigma = regression(gamma)
        mean = np.average(series, weights=1 - base)
        deviation = max(np.average((series - mean) ** 2, weights=1 - base) ** 0.5, _LEAST_DEVIATION)
        staying = np.clip(stays, 1e-6, 1 - 1e-6)
        return cls(*map(float, (alpha, beta, sigma, gamma, mean, deviation, *staying)))

    def simulate(self, hours: int, paths: int, generator: np.random.Generator) -> Floats:
        """As (path, hour), after a week in which the paths forget their start."""
        if abs(self.beta) >= 1:
            raise FitError(f"The base regime does not revert to a mean: β is {self.beta:.3f}.")
        level, base = np.full(paths, self.alpha / (1 - self.beta)), np.ones(paths, bool)
        values = np.empty((HOURS_A_WEEK + hours, paths))
        for row in values:
            shocks, spikes = generator.standard_normal((2, paths))
            deviation = self.sigma * np.maximum(np.abs(level), _LEAST_LEVEL) ** self.gamma
            level = self.alpha + self.beta * level + deviation * shocks
            base = generator.random(paths) < np.where(base, self.stay_base, 1 - self.stay_spike)
            row[:] = np.where(base, level, self.spike_mean + self.spike_deviation * spikes)
        return values[HOURS_A_WEEK:].T


def regime_switching(evidence: Evidence) -> Chances:
    month, history = evidence.month, evidence.history
    known = history.hourly.filter(pl.col("time") < month.origin).tail(_WEEKS * HOURS_A_WEEK)
    known = known.select("time", "price_es_eur_mwh").drop_nulls()
    slots, prices = _hour_of_week(known["time"]), known["price_es_eur_mwh"].to_numpy()
    if np.bincount(slots, minlength=HOURS_A_WEEK).min() < 4:
        raise MissingDataError(f"It needs four whole weeks of prices among the last {_WEEKS}.")

    trend = scipy.ndimage.uniform_filter1d(prices, _TREND_HOURS)
    pattern = np.array([np.median((prices - trend)[slots == slot]) for slot in range(HOURS_A_WEEK)])
    remainder = prices - trend - pattern[slots]
    shift = prices.min() - remainder.min()
    regimes = Regimes.fit(remainder + shift)

    quote = base_load_quote(history, month)
    paths = regimes.simulate(month.hour_count, _PATHS, np.random.default_rng(evidence.seed))
    paths += pattern[_hour_of_week(month.hours())]
    paths += (trend[-1] if quote is None else quote) - paths.mean()
    return Chances.of_paths(paths <= evidence.threshold)


def _hour_of_week(times: pl.Series) -> Integers:
    days: Integers = local(times).dt.weekday().to_numpy().astype(np.int64) - 1
    return 24 * days + hour_of_day(times)
