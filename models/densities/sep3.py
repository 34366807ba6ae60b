"""The skew exponential power distribution of type 3."""

import numpy as np
import scipy

from models.densities.family import Start
from models.densities.links import POWER_LINK
from models.densities.power_tails import gamma_tail_start, log_gamma_tail, rounded_size
from models.densities.spliced import Kernel, SplicedFamily
from solvers.arrays import Floats


class SEP3(SplicedFamily):
    """Splices the kernel exp(−|u|^τ / 2). It is normal at ν = 1, τ = 2."""

    name = "sep3"
    tau_link = POWER_LINK

    def starting_values(self, centre: float, spread: float, skew: float) -> list[Start]:
        return [{"mu": centre, "sigma": spread, "nu": 1 + skew / 2, "tau": 1.5}]

    def _kernel(self, point: Floats, tau: Floats, rounding: float) -> Kernel:
        size = rounded_size(point, rounding)
        log_size, shape = np.log(size), 1 / tau
        energy = np.exp(tau * log_size) / 2
        return Kernel(
            log_density=-energy - (1 + shape) * np.log(2) - scipy.special.gammaln(1 + shape),
            by_point=-tau * energy * point / size**2,
            by_tau=shape**2 * (np.log(2) + scipy.special.digamma(1 + shape)) - energy * log_size,
        )

    def _log_tails(self, distance: Floats, tau: Floats) -> Floats:
        return log_gamma_tail(1 / tau, distance**tau / 2)

    def _distance(self, tails: Floats, tau: Floats) -> Floats:
        distance: Floats = (2 * gamma_tail_start(1 / tau, tails)) ** (1 / tau)
        return distance
