"""The interface of a distribution with location, scale and two shape parameters."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.densities.links import Link
from solvers.arrays import Booleans, Floats

Name = Literal["mu", "sigma", "nu", "tau"]
NAMES: tuple[Name, ...] = ("mu", "sigma", "nu", "tau")
Start = Mapping[Name, float]

_DIFFERENCE_STEP = 1e-6


class Parameters(NamedTuple):
    """Location, scale, skewness and tail weight, as arrays that broadcast together."""

    mu: Floats
    sigma: Floats
    nu: Floats
    tau: Floats

    def rows(self, selected: Booleans | slice) -> "Parameters":
        return Parameters(*(values[selected] for values in self))


class Score(NamedTuple):
    """Each row's log-likelihood, and its derivative by each parameter."""

    log_likelihood: Floats
    slopes: dict[Name, Floats]


class Family(ABC):
    """A family of densities, parametrised as in Rigby and Stasinopoulos's GAMLSS.

    `log_pdf`, `cdf` and `quantile` broadcast their arguments. The other methods serve the fitter
    and take vectors of one length, within the support.
    """

    name: ClassVar[str]
    support_start: ClassVar[float] = -np.inf

    def log_pdf(self, response: ArrayLike, parameters: Parameters) -> Floats:
        return self._on_support(lambda *row: self.score(*row).log_likelihood, response, parameters)

    def cdf(self, response: ArrayLike, parameters: Parameters) -> Floats:
        return np.exp(self._on_support(self.log_cdf, response, parameters))

    def quantile(self, level: ArrayLike, parameters: Parameters) -> Floats:
        shape, levels, flat = _flatten(level, parameters)
        if not ((levels > 0) & (levels < 1)).all():
            raise ValueError("Quantile levels must lie strictly between 0 and 1.")
        return self._quantile(levels, flat).reshape(shape)

    def quantile_table(self, levels: ArrayLike, parameters: Parameters) -> Floats:
        """Every level for every row of parameters, as rows × levels."""
        columns = Parameters(*(np.reshape(values, (-1, 1)) for values in parameters))
        return self.quantile(levels, columns)

    def censored_score(self, point: Floats, parameters: Parameters) -> Score:
        """The score of rows known only to lie at or below `point`.

        Derivatives with no closed form are forward differences, good to about five digits.
        """
        log_cdf = self.log_cdf(point, parameters)
        slopes = self._log_cdf_slopes(point, parameters, log_cdf)
        for name, values in zip(NAMES, parameters, strict=True):
            if name not in slopes:
                step = _DIFFERENCE_STEP * (np.abs(values) + (name == "nu"))
                moved = parameters._replace(**{name: values + step})
                slopes[name] = (self.log_cdf(point, moved) - log_cdf) / step
        return Score(log_cdf, slopes)

    @abstractmethod
    def score(self, response: Floats, parameters: Parameters, rounding: float = 0) -> Score:
        """The log density and its analytic derivatives.

        A family whose peak can be a cusp rounds it off over `rounding` standardised units.
        """

    @abstractmethod
    def log_cdf(self, response: Floats, parameters: Parameters) -> Floats:
        """Accurate far into the lower tail, where censored rows may lie."""

    @abstractmethod
    def starting_values(self, centre: float, spread: float, skew: float) -> list[Start]:
        """Members with about this median and mean absolute deviation, leaning as `skew` does.

        The fitter searches from each, so a family gives one for every optimum it tends to have.
        """

    @abstractmethod
    def links(self, start: Start) -> dict[Name, Link]:
        """The usual links, with safe ranges for data that gave these starting values."""

    @abstractmethod
    def _quantile(self, level: Floats, parameters: Parameters) -> Floats: ...

    @abstractmethod
    def _log_cdf_slopes(
        self, point: Floats, parameters: Parameters, log_cdf: Floats
    ) -> dict[Name, Floats]:
        """Those derivatives of the log CDF that have a closed form."""

    def _reverse_hazard(self, point: Floats, parameters: Parameters, log_cdf: Floats) -> Floats:
        """The density over the CDF, capped where their logs are vast and cancel to noise."""
        return np.exp(np.minimum(self.score(point, parameters).log_likelihood - log_cdf, 100))

    def _on_support(
        self,
        logarithm: Callable[[Floats, Parameters], Floats],
        response: ArrayLike,
        parameters: Parameters,
    ) -> Floats:
        shape, points, flat = _flatten(response, parameters)
        inside = ~(points <= self.support_start)
        values = np.full(points.shape, -np.inf)
        # Far enough out the energy overflows, and so do derivatives that are not wanted here.
        with np.errstate(over="ignore", invalid="ignore"):
            values[inside] = logarithm(points[inside], flat.rows(inside))
        return values.reshape(shape)


def _flatten(
    argument: ArrayLike, parameters: Parameters
) -> tuple[tuple[int, ...], Floats, Parameters]:
    arrays = np.broadcast_arrays(argument, *parameters)
    first, *others = (np.asarray(array, dtype=np.float64).ravel() for array in arrays)
    return arrays[0].shape, first, Parameters(*others)
