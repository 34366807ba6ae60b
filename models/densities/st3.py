"""The skew t distribution of type 3."""

import numpy as np
import scipy

from models.densities.family import Start
from models.densities.links import Link
from models.densities.spliced import Kernel, SplicedFamily
from solvers.arrays import Floats


class ST3(SplicedFamily):
    """Splices Student's t with τ degrees of freedom. It is symmetric at ν = 1."""

    name = "st3"
    # Above 1 the distribution has a mean; at 200 no sample can tell it from the normal.
    tau_link = Link(logarithmic=True, lowest=1.2, highest=200)

    def starting_values(self, centre: float, spread: float, skew: float) -> list[Start]:
        return [{"mu": centre, "sigma": spread, "nu": 1 + skew / 2, "tau": 5}]

    def _kernel(self, point: Floats, tau: Floats, rounding: float) -> Kernel:  # noqa: ARG002
        half, log_base = tau / 2, np.log1p(point**2 / tau)
        log_constant = (
            scipy.special.gammaln(half + 0.5)
            - scipy.special.gammaln(half)
            - np.log(np.pi * tau) / 2
        )
        by_point = -(tau + 1) * point / (tau + point**2)
        by_tau = (
            scipy.special.digamma(half + 0.5)
            - scipy.special.digamma(half)
            - log_base
            - (1 + point * by_point) / tau
        )
        return Kernel(log_constant - (half + 0.5) * log_base, by_point, by_tau / 2)

    def _log_tails(self, distance: Floats, tau: Floats) -> Floats:
        tails: Floats = 2 * scipy.special.stdtr(tau, -distance)
        return np.log(np.maximum(tails, np.finfo(np.float64).tiny))

    def _distance(self, tails: Floats, tau: Floats) -> Floats:
        distance: Floats = -scipy.special.stdtrit(tau, tails / 2)
        return distance
