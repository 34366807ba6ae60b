"""The Box-Cox power exponential distribution, for positive responses."""

import numpy as np
import scipy

from models.densities.family import Family, Name, Parameters, Score, Start
from models.densities.links import POWER_LINK, Link
from models.densities.power_tails import gamma_tail_start, log_gamma_tail, rounded_size
from solvers.arrays import Floats

_NEGLIGIBLE_ENERGY = 40
_DIFFERENCE_STEP = 1e-6


class BCPE(Family):
    """z = ((y/μ)^ν − 1) / (σν) is exponential power with unit variance.

    μ is about the median and σ about the coefficient of variation. Positive y reach only one side
    of z = −1/(σν), so the kernel is truncated there. It is log-normal at ν = 0, τ = 2.
    """

    name = "bcpe"
    support_start = 0.0

    def score(self, response: Floats, parameters: Parameters, rounding: float = 0) -> Score:
        mu, sigma, nu, tau = parameters
        shape = 1 / tau
        log_gamma, psi = scipy.special.gammaln(shape), scipy.special.digamma(shape)
        log_width = (log_gamma - scipy.special.gammaln(3 * shape)) / 2
        log_width_by_tau = shape**2 * (3 * scipy.special.digamma(3 * shape) - psi) / 2

        log_ratio = np.log(response / mu)
        exponent = nu * log_ratio
        z = log_ratio * scipy.special.exprel(exponent) / sigma
        size = rounded_size(z, rounding)
        log_size = np.log(size) - log_width
        energy = np.exp(tau * log_size)
        by_z = -tau * energy * z / size**2
        log_peak = np.log(tau / 2) - log_width - log_gamma
        log_peak_by_tau = shape + shape**2 * psi - log_width_by_tau

        edge = _log_edge(parameters, log_width)
        lost = _mass_beyond(edge, tau)
        # Minus the derivative of the lost mass by the log of the edge, over the mass kept.
        edge_pull = np.exp(log_peak + log_width + edge - np.exp(tau * edge)) / (1 - lost)
        step = _DIFFERENCE_STEP * tau
        lost_by_tau = (_mass_beyond(edge, tau + step) - lost) / step
        truncation_by_tau = lost_by_tau / (1 - lost) + edge_pull * log_width_by_tau
        energy_by_tau = energy * (log_size - tau * log_width_by_tau)
        z_by_nu = log_ratio**2 * _exprel_slope(exponent) / sigma
        return Score(
            log_peak - energy + exponent - np.log(response * sigma * (1 - lost)),
            {
                "mu": -(nu + by_z * np.exp(exponent) / sigma) / mu,
                "sigma": (edge_pull - 1 - z * by_z) / sigma,
                "nu": log_ratio + by_z * z_by_nu + edge_pull / np.where(nu == 0, 1, nu),
                "tau": log_peak_by_tau - energy_by_tau + truncation_by_tau,
            },
        )

    def log_cdf(self, response: Floats, parameters: Parameters) -> Floats:
        mu, sigma, nu, tau = parameters
        log_width, log_ratio = _log_width(tau), np.log(response / mu)
        point = log_ratio * scipy.special.exprel(nu * log_ratio) / (sigma * np.exp(log_width))
        log_beyond = _log_mass_beyond(np.abs(point), tau)
        log_below = np.where(point < 0, log_beyond, np.log1p(-np.exp(log_beyond)))

        edge = np.exp(_log_edge(parameters, log_width))
        log_lost = _log_mass_beyond(edge, tau)
        log_share_lost = np.where(nu > 0, log_lost - log_below, -np.inf)
        # Next to the edge that difference cancels; the sliver is its density times its length.
        sliver = log_share_lost > -1e-4
        result: Floats = log_below + np.log(-np.expm1(np.minimum(log_share_lost, -1e-4)))
        log_length = np.log(edge[sliver]) + (nu * log_ratio)[sliver]
        middle = np.abs(edge[sliver] - np.exp(log_length) / 2)
        result[sliver] = (
            log_length
            - middle ** tau[sliver]
            - np.log(2)
            - scipy.special.gammaln(1 + 1 / tau[sliver])
        )
        return np.minimum(result - np.log1p(-np.exp(log_lost)), 0)

    def starting_values(self, centre: float, spread: float, skew: float) -> list[Start]:
        return [{"mu": centre, "sigma": min(1.3 * spread / centre, 1), "nu": 1 - skew, "tau": 1.5}]

    def links(self, start: Start) -> dict[Name, Link]:
        return {
            "mu": Link(logarithmic=False, lowest=start["mu"] / 100, margin=start["mu"] / 10),
            "sigma": Link(logarithmic=True, lowest=start["sigma"] / 50, highest=3),
            "nu": Link(logarithmic=False, lowest=-8, highest=8, margin=2),
            "tau": POWER_LINK,
        }

    def _quantile(self, level: Floats, parameters: Parameters) -> Floats:
        mu, sigma, nu, tau = parameters
        log_width = _log_width(tau)
        lost = np.exp(_log_mass_beyond(np.exp(_log_edge(parameters, log_width)), tau))
        below = level * (1 - lost) + lost * (nu > 0)
        above = (1 - level) * (1 - lost) + lost * (nu < 0)
        energy = gamma_tail_start(1 / tau, np.minimum(2 * np.minimum(below, above), 1))
        spread = np.sign(below - above) * sigma * np.exp(log_width) * energy ** (1 / tau)
        power = np.where(nu == 0, 1e-100, nu)
        quantile: Floats = mu * np.exp(np.log1p(np.maximum(power * spread, 1e-15 - 1)) / power)
        return quantile

    def _log_cdf_slopes(
        self, point: Floats, parameters: Parameters, log_cdf: Floats
    ) -> dict[Name, Floats]:
        hazard = self._reverse_hazard(point, parameters, log_cdf)
        return {"mu": -hazard * point / parameters.mu}


def _log_width(tau: Floats) -> Floats:
    """The log of the w that gives the kernel exp(−|z/w|^τ) unit variance."""
    log_width: Floats = (scipy.special.gammaln(1 / tau) - scipy.special.gammaln(3 / tau)) / 2
    return log_width


def _log_edge(parameters: Parameters, log_width: Floats) -> Floats:
    """The log of the distance, in kernel widths, from the mode to the truncation."""
    return -np.log(np.maximum(parameters.sigma * np.abs(parameters.nu), 1e-9)) - log_width


def _log_mass_beyond(distance: Floats, tau: Floats) -> Floats:
    log_mass: Floats = log_gamma_tail(1 / tau, distance**tau) - np.log(2)
    return log_mass


def _mass_beyond(log_distance: Floats, tau: Floats) -> Floats:
    """Skips the many rows where the mass is lost in rounding."""
    mass = np.zeros_like(tau)
    near = tau * log_distance < np.log(_NEGLIGIBLE_ENERGY)
    mass[near] = np.exp(_log_mass_beyond(np.exp(log_distance[near]), tau[near]))
    return mass


def _exprel_slope(x: Floats) -> Floats:
    """The derivative of (eˣ − 1) / x."""
    small = np.abs(x) < 1e-4
    safe = np.where(small, 1, x)
    return np.where(small, 1 / 2 + x / 3, (np.exp(safe) - np.expm1(safe) / safe) / safe)
