"""Fernández and Steel's skewing: two halves of a symmetric density, stretched unequally."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from models.densities.family import Family, Name, Parameters, Score, Start
from models.densities.links import Link, scale_link
from solvers.arrays import Floats


class Kernel(NamedTuple):
    """The symmetric log density and its derivatives."""

    log_density: Floats
    by_point: Floats
    by_tau: Floats


class SplicedFamily(Family):
    """The mode is μ. The scale is σ/ν to its left and σν to its right."""

    tau_link: ClassVar[Link]

    def score(self, response: Floats, parameters: Parameters, rounding: float = 0) -> Score:
        _, sigma, nu, tau = parameters
        point, scale = _standardise(response, parameters)
        kernel = self._kernel(point, tau, rounding)
        stretch = point * kernel.by_point
        return Score(
            kernel.log_density + np.log(2 * nu / ((1 + nu**2) * sigma)),
            {
                "mu": -kernel.by_point / scale,
                "sigma": -(1 + stretch) / sigma,
                "nu": ((1 - nu**2) / (1 + nu**2) - np.sign(point) * stretch) / nu,
                "tau": kernel.by_tau,
            },
        )

    def log_cdf(self, response: Floats, parameters: Parameters) -> Floats:
        point, _ = _standardise(response, parameters)
        log_tails = self._log_tails(np.abs(point), parameters.tau)
        left_mass = 1 / (1 + parameters.nu**2)
        return np.where(
            point < 0,
            np.log(left_mass) + log_tails,
            np.log1p(-(1 - left_mass) * np.exp(log_tails)),
        )

    def links(self, start: Start) -> dict[Name, Link]:
        return {
            "mu": Link(logarithmic=False),
            "sigma": scale_link(start["sigma"]),
            "nu": Link(logarithmic=True, lowest=0.1, highest=10),
            "tau": self.tau_link,
        }

    def _quantile(self, level: Floats, parameters: Parameters) -> Floats:
        mu, sigma, nu, tau = parameters
        left_mass = 1 / (1 + nu**2)
        left = level < left_mass
        tails = np.where(left, level / left_mass, (1 - level) / (1 - left_mass))
        return mu + sigma * np.where(left, -1 / nu, nu) * self._distance(tails, tau)

    def _log_cdf_slopes(
        self, point: Floats, parameters: Parameters, log_cdf: Floats
    ) -> dict[Name, Floats]:
        mu, sigma, nu, _ = parameters
        hazard = self._reverse_hazard(point, parameters, log_cdf)
        right_odds = np.expm1(-np.where(point < mu, 0, log_cdf))
        mass_shift = -2 * np.where(point < mu, nu, right_odds / nu) / (1 + nu**2)
        return {
            "mu": -hazard,
            "sigma": -hazard * (point - mu) / sigma,
            "nu": mass_shift - hazard * np.abs(point - mu) / nu,
        }

    @abstractmethod
    def _kernel(self, point: Floats, tau: Floats, rounding: float) -> Kernel: ...

    @abstractmethod
    def _log_tails(self, distance: Floats, tau: Floats) -> Floats:
        """The log of the kernel's mass beyond ±`distance`."""

    @abstractmethod
    def _distance(self, tails: Floats, tau: Floats) -> Floats:
        """The distance from zero beyond which the kernel has this mass, both sides together."""


def _standardise(response: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
    """The response on the kernel's axis, and the scale of the half that it falls in."""
    mu, sigma, nu, _ = parameters
    scale = sigma * np.where(response < mu, 1 / nu, nu)
    return (response - mu) / scale, scale
