"""TBATS with a weekly season: Box-Cox, ARMA errors, a damped trend and trigonometric seasons.

Every state moves with the same disturbance d, so the state equations add up to one ratio of
polynomials in the lag L, and a linear filter stands in for the recursion:

    y/d = 1 + αL/(1 − L) + φβL/((1 − L)(1 − φL))
            + Σ L(γ₁ + (γ₂ sin λ − γ₁ cos λ)L)/(1 − 2L cos λ + L²)
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np

from models.errors import FitError
from models.short_term.box_cox import box_cox, inverse_box_cox
from models.short_term.statistical.estimation import (
    corrected_aic,
    minimise_squares,
    stable_polynomial,
)
from solvers.arrays import Floats

FREQUENCIES = 2 * np.pi * np.arange(1, 4) / 7
_ARMA_ORDERS = ((0, 0), (1, 1), (2, 1))
_LARGEST_SEASON_GAIN = 0.03
_LARGEST_TREND_SHARE = 0.25
# A little under a right angle, since the bound holds exactly only for small seasonal gains.
_WIDEST_ANGLE = np.radians(85)
_DAMPING_RANGE = (0.8, 0.98)
_ROOT_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Tbats:
    """The gains are α, β and (γ₁, γ₂). Without a `power` the series is not transformed."""

    power: float | None
    level_gain: float
    trend_gain: float
    damping: float
    season_gains: tuple[float, float]
    autoregression: Floats
    moving_average: Floats
    aicc: float = np.nan

    @classmethod
    def search(cls, series: Floats) -> "Tbats":
        """Chooses the ARMA orders by AICc, and then whether there is a trend."""
        fits = {}
        for orders in _ARMA_ORDERS:
            with suppress(FitError):
                fits[orders] = cls.fit(series, *orders, trend=False)
        if not fits:
            raise FitError("No TBATS model converged on these prices.")
        orders = min(fits, key=lambda orders: fits[orders].aicc)
        with suppress(FitError):
            if (trending := cls.fit(series, *orders, trend=True)).aicc < fits[orders].aicc:
                return trending
        return fits[orders]

    @classmethod
    def fit(cls, series: Floats, ar: int, ma: int, *, trend: bool) -> "Tbats":
        """By maximum likelihood. Box-Cox is left out unless every value is positive."""
        positive = bool(series.min() > 0)
        typical = np.exp(np.log(series).mean()) if positive else 1.0

        def model(free: Floats) -> Tbats:
            shares = (0.5 + 0.5 * np.tanh(free)).tolist()
            level_gain, trend_gain, damping = shares[0], 0.0, 0.0
            if trend:
                damping = _between(*_DAMPING_RANGE, shares[3])
                trend_gain = level_gain * _between(1 - 1 / damping, _LARGEST_TREND_SHARE, shares[4])
            angle = _between(*_stable_angles(level_gain, trend_gain, damping), shares[2])
            size = _LARGEST_SEASON_GAIN * shares[1]
            return cls(
                power=shares[-1] if positive else None,
                level_gain=level_gain,
                trend_gain=trend_gain,
                damping=damping,
                season_gains=(size * np.cos(angle), size * np.sin(angle)),
                autoregression=stable_polynomial(free[first_ar : first_ar + ar]),
                moving_average=stable_polynomial(free[first_ar + ar :][:ma]),
            )

        def residuals(free: Floats) -> Floats:
            candidate = model(free)
            # Back in the series' own unit, so that fits with different powers compare.
            return candidate.shocks(series) * float(typical ** (1 - (candidate.power or 0)))

        smoothing = [-0.7 if ar else 0.0, -1.5, 0.0, *[0.0, -0.5] * trend]
        first_ar = len(smoothing)
        start = np.array([*smoothing, *[0.5, 0.0][:ar], *[0.0] * ma, *[1.5] * positive])
        best, mean_square = minimise_squares(residuals, start)
        fitted = model(best)
        above, _ = fitted.polynomials()
        if np.abs(np.roots(above)).max() > 1 + _ROOT_TOLERANCE:
            raise FitError("The TBATS fit is not stable.")
        seeds = len(above) - 1
        return replace(fitted, aicc=corrected_aic(mean_square, len(series), len(best) + seeds))

    def shocks(self, series: Floats) -> Floats:
        """The one-step errors, from the first state that makes their squares least."""
        unseeded, seeded = self.filtered(series, steps=0)
        return unseeded - seeded

    def predict(self, series: Floats, steps: int) -> Floats:
        from scipy.signal import lfilter

        unseeded, seeded = self.filtered(series, steps)
        coming = lfilter(*self.polynomials(), np.r_[unseeded, seeded[-steps:]])[-steps:]
        return np.asarray(coming if self.power is None else inverse_box_cox(coming, self.power))

    def polynomials(self) -> tuple[Floats, Floats]:
        """Numerator and denominator of the filter from shocks to the transformed series."""
        below, level, first, second = _level_and_seasons()
        above = below + self.level_gain * level
        above += self.season_gains[0] * first + self.season_gains[1] * second
        if self.damping:
            above = np.convolve(above, [1, -self.damping])
            above[:-1] += self.damping * self.trend_gain * level
            below = np.convolve(below, [1, -self.damping])
        return np.convolve(above, self.moving_average), np.convolve(below, self.autoregression)

    def filtered(self, series: Floats, steps: int) -> tuple[Floats, Floats]:
        """The errors from a first state of zeros, and what the best first state explains."""
        from scipy.linalg.lapack import dgels
        from scipy.signal import lfilter

        above, below = self.polynomials()
        values = series if self.power is None else box_cox(series, self.power)
        unseeded = lfilter(below, above, values)
        count, seeds = len(series), len(above) - 1
        echo = lfilter([1], above, np.eye(1, count + steps + seeds - 1, seeds - 1)[0])
        echoes = np.lib.stride_tricks.sliding_window_view(echo, seeds)
        _, solution, _ = dgels(echoes[:count], unseeded)
        return unseeded, echoes @ solution[:seeds]


def _between(low: float, high: float, share: float) -> float:
    return low + share * (high - low)


def _stable_angles(level_gain: float, trend_gain: float, damping: float) -> tuple[float, float]:
    """The directions of (γ₁, γ₂) in which an error corrects every harmonic and inflates none.

    An unstable filter would fit better than it forecasts, since its first state can encode the
    end of the series.
    """
    lag = np.exp(-1j * FREQUENCIES)
    response = 1 + (level_gain + damping * trend_gain / (1 - damping * lag)) * lag / (1 - lag)
    ideal = -FREQUENCIES - np.angle(response)
    return ideal.max() - _WIDEST_ANGLE, ideal.min() + _WIDEST_ANGLE


@cache
def _level_and_seasons() -> tuple[Floats, Floats, Floats, Floats]:
    """The common denominator 1 − L⁷, and over it the numerators of α, γ₁ and γ₂."""
    waves = [np.array([1, -2 * np.cos(angle), 1]) for angle in FREQUENCIES]
    level = reduce(np.convolve, waves)
    first, second = np.zeros((2, len(level) + 1))
    for index, angle in enumerate(FREQUENCIES):
        rest = reduce(np.convolve, waves[:index] + waves[index + 1 :], np.array([1.0, -1.0]))
        first += np.convolve(rest, [0, 1, -np.cos(angle)])
        second += np.convolve(rest, [0, 0, np.sin(angle)])
    return np.convolve(level, [1, -1]), np.r_[0, level], first, second
