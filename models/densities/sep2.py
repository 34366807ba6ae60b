"""The skew exponential power distribution of type 2."""

import numpy as np
import scipy

from models.densities import sep2_tail
from models.densities.family import Family, Name, Parameters, Score, Start
from models.densities.links import POWER_LINK, Link, scale_link
from models.densities.power_tails import rounded_size
from solvers.arrays import Floats


class SEP2(Family):
    """Azzalini's skewing of the kernel exp(−|z|^τ / τ) by Φ(ν sign(z) √(2|z|^τ / τ)).

    It is normal at ν = 0, τ = 2, and skew normal at τ = 2.
    """

    name = "sep2"

    def score(self, response: Floats, parameters: Parameters, rounding: float = 0) -> Score:
        mu, sigma, nu, tau = parameters
        z = (response - mu) / sigma
        size = rounded_size(z, rounding)
        log_size, log_tau, shape, side = np.log(size), np.log(tau), 1 / tau, z / size
        energy = np.exp(tau * log_size) * shape
        root = np.sqrt(2 * energy)
        tilt = nu * side * root
        log_tilt = scipy.special.log_ndtr(tilt)
        # The inverse Mills ratio φ/Φ; the cap holds where the two logarithms cancel to noise.
        log_mills = np.minimum(-(tilt**2 + np.log(2 * np.pi)) / 2 - log_tilt, np.log1p(abs(tilt)))
        mills = np.exp(log_mills)
        by_z = (mills * nu * root * (1 + (tau / 2 - 1) * side**2) - tau * energy * side) / size
        constant_by_tau = shape**2 * (log_tau - 1 + scipy.special.digamma(1 + shape))
        return Score(
            log_tilt - energy - shape * log_tau - scipy.special.gammaln(1 + shape) - np.log(sigma),
            {
                "mu": -by_z / sigma,
                "sigma": -(1 + z * by_z) / sigma,
                "nu": mills * side * root,
                "tau": constant_by_tau + (mills * tilt / 2 - energy) * (log_size - shape),
            },
        )

    def log_cdf(self, response: Floats, parameters: Parameters) -> Floats:
        result = sep2_tail.log_tail(*_tail_arguments(response, parameters))
        right = response >= parameters.mu
        result[right] = np.log1p(-np.exp(result[right]))
        return result

    def starting_values(self, centre: float, spread: float, skew: float) -> list[Start]:
        # Near ν = 0 a change of ν only mimics one of μ, which leaves an optimum on either side.
        lean = float(np.copysign(0.5, skew))
        return [
            {"mu": centre - nu * spread, "sigma": 1.25 * spread, "nu": nu, "tau": 1.5}
            for nu in (lean, -lean)
        ]

    def links(self, start: Start) -> dict[Name, Link]:
        return {
            "mu": Link(logarithmic=False),
            "sigma": scale_link(start["sigma"]),
            "nu": Link(logarithmic=False, lowest=-12, highest=12, margin=4),
            "tau": POWER_LINK,
        }

    def _quantile(self, level: Floats, parameters: Parameters) -> Floats:
        mu, sigma, nu, tau = parameters
        left_mass = sep2_tail.side_mass(1 / tau, -nu)
        left = level < left_mass
        side = np.where(left, -1, 1)
        tail, mass = np.where(left, [level, left_mass], [1 - level, 1 - left_mass])
        energy = sep2_tail.energy_at(1 / tau, side * nu, tail, mass)
        quantile: Floats = mu + sigma * side * (tau * energy) ** (1 / tau)
        return quantile

    def _log_cdf_slopes(
        self, point: Floats, parameters: Parameters, log_cdf: Floats
    ) -> dict[Name, Floats]:
        hazard = self._reverse_hazard(point, parameters, log_cdf)
        log_by_lean = sep2_tail.log_tail_by_lean(*_tail_arguments(point, parameters))
        return {
            "mu": -hazard,
            "sigma": -hazard * (point - parameters.mu) / parameters.sigma,
            "nu": -np.exp(log_by_lean - log_cdf),
        }


def _tail_arguments(response: Floats, parameters: Parameters) -> tuple[Floats, Floats, Floats]:
    mu, sigma, nu, tau = parameters
    return 1 / tau, np.where(response < mu, -nu, nu), np.abs((response - mu) / sigma) ** tau / tau
