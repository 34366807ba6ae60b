"""Linear quantile regression, level by level or jointly without crossing."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from solvers.arrays import Floats, checked_array
from solvers.frisch_newton import PinballProgramme, minimise_pinball
from solvers.row_screening import minimise_screened

_RANK_TOLERANCE = 1e-11
# Settles the coefficients that the data leave open, too weakly to move the objective.
_TIE_BREAK = 1e-5
_BOX_STIFFNESS = 1e-3


def pinball_loss(residuals: Floats, levels: Floats | float) -> Floats:
    """Of each residual, which is the outcome less its quantile at that level."""
    return residuals * (levels - (residuals < 0))


def fit_quantile(
    design: Floats, response: Floats, level: float, weights: Floats | None = None
) -> Floats:
    """The coefficients that minimise the weighted pinball loss at `level`.

    `design` includes the intercept column, if one is wanted. Collinear columns share their effect.

    Raises:
        ValueError: The inputs are malformed.
        SolverError: The solver did not converge.
    """
    levels = _checked_levels([level])
    design, response, weights = _checked_rows(design, response, weights)
    nothing = np.zeros(design.shape[1])
    sample = _Sample.standardise(design, response, weights, anchor=nothing, stiffness=nothing)
    shrink = _TIE_BREAK * np.eye(design.shape[1])[None]
    programme = PinballProgramme(
        sample.regressors,
        sample.response,
        levels,
        shrink=shrink,
        target=np.zeros(shrink.shape[:2]),
        cone=np.empty((0, len(sample.basis))),
    )
    return sample.coefficients(minimise_screened(programme, sample.start(levels))[0])


def fit_noncrossing(
    design: Floats,
    response: Floats,
    levels: ArrayLike,
    *,
    lower: ArrayLike,
    upper: ArrayLike,
    weights: Floats | None = None,
    prior: ArrayLike | None = None,
    penalty: ArrayLike | None = None,
) -> Floats:
    """Bondell's joint fit: a plane per level, none crossing the next in a box of regressors.

    Minimises the sum over levels of the weighted mean pinball loss, plus ½ Σ penalty (β − prior)².

    Args:
        design: Rows × columns, with the intercept column.
        response: One value per row.
        levels: Strictly increasing, between 0 and 1.
        lower: The box's least value in each column; 1 for the intercept.
        upper: The box's greatest value in each column; 1 for the intercept.
        weights: Non-negative, one per row. Only their ratios matter.
        prior: Broadcast to levels × columns; zero by default.
        penalty: Non-negative and broadcast likewise; zero by default.

    Returns:
        The coefficients, as levels × columns.

    Raises:
        ValueError: The inputs are malformed.
        SolverError: The solver did not converge.
    """
    levels = _checked_levels(levels)
    design, response, weights = _checked_rows(design, response, weights)
    rows, columns = design.shape
    shape = (len(levels), columns)
    lower, upper = (
        checked_array("lower", lower, (columns,)),
        checked_array("upper", upper, (columns,)),
    )
    prior = checked_array("prior", 0 if prior is None else prior, shape)
    penalty = checked_array("penalty", 0 if penalty is None else penalty, shape)
    if (lower > upper).any():
        raise ValueError("lower must not exceed upper.")
    if (penalty < 0).any():
        raise ValueError("penalty must not be negative.")

    # The box and the penalty also act on directions that the data hardly determine.
    prior = np.where(penalty > 0, prior, 0)
    prior_miss = float(np.mean(weights * np.abs(response - prior @ design.T)))
    stiffness = penalty.mean(axis=0) * prior_miss + (_BOX_STIFFNESS * (upper - lower)) ** 2
    sample = _Sample.standardise(
        design, response, weights, prior.mean(axis=0), stiffness, least_unit=1e-3 * prior_miss
    )
    cone = _noncrossing_cone(lower, upper, sample.basis)
    variables = cone.shape[1]
    # The programme sums standardised losses, so it is rows / unit times the stated objective.
    strength = np.sqrt(penalty * rows / sample.unit)
    shrink = np.zeros((len(levels), columns + variables, variables))
    shrink[:, :columns, :columns] = strength[:, :, None] * sample.basis * sample.unit
    shrink[:, columns : 2 * columns, :columns] = _TIE_BREAK * np.eye(columns)
    # Only differences of the auxiliary variables matter, so the first level anchors them.
    shrink[0, 2 * columns :, columns:] = np.eye(variables - columns)
    target = np.zeros(shrink.shape[:2])
    target[:, :columns] = strength * (prior - sample.least_squares)

    programme = PinballProgramme(sample.regressors, sample.response, levels, shrink, target, cone)
    start = np.pad(sample.start(levels), ((0, 0), (0, variables - columns)))
    return sample.coefficients(minimise_pinball(programme, start)[:, :columns])


def _noncrossing_cone(lower: Floats, upper: Floats, basis: Floats) -> Floats:
    """Linear constraints that keep the gap d between two planes non-negative over the box.

    The gap's least value is centre·d − Σ |radius × d|. An auxiliary variable bounds each term of
    the sum, so 2p + 1 constraints stand for all 2ᵖ corners.
    """
    centre, radius = (upper + lower) / 2, (upper - lower) / 2
    swings = (radius[:, None] * basis)[radius > 0]
    bounds = np.eye(len(swings))
    cone = np.block([[swings, bounds], [-swings, bounds], [centre @ basis, -bounds.sum(axis=0)]])
    lengths = np.linalg.norm(cone, axis=1)
    unit_rows: Floats = cone[lengths > 0] / lengths[lengths > 0, None]
    return unit_rows


@dataclass(frozen=True)
class _Sample:
    """Weighted data with orthogonal regressors, and the least-squares residuals as the response.

    In these terms the solver's path does not depend on the data's units or collinearity.
    """

    regressors: Floats  # columns × rows; zero along directions that the data do not determine
    response: Floats
    weights: Floats
    basis: Floats
    least_squares: Floats
    unit: float

    @classmethod
    def standardise(
        cls,
        design: Floats,
        response: Floats,
        weights: Floats,
        anchor: Floats,
        stiffness: Floats,
        least_unit: float = 0,
    ) -> "_Sample":
        """`stiffness` is a ridge on each column's mean square, pulling towards `anchor`."""
        rows, columns = design.shape
        # The pinball loss is positively homogeneous, so a weight just scales its row.
        weighted, response = np.multiply(design.T, weights, order="C"), response * weights
        triangle = np.triu(scipy.linalg.lapack.dgeqrf(weighted.T)[0][:columns]) / np.sqrt(rows)
        root = np.vstack([triangle, np.diag(np.sqrt(stiffness))])
        sizes = np.abs(root).max(axis=0)
        sizes[sizes == 0] = 1
        _, spreads, directions = np.linalg.svd(root / sizes)
        determined = spreads > _RANK_TOLERANCE * spreads[0]
        basis = directions.T / np.where(determined, spreads, 1) / sizes[:, None]
        regressors = (basis * determined).T @ weighted

        least_squares = anchor + basis @ (regressors @ (response - anchor @ weighted)) / rows
        residuals = response - least_squares @ weighted
        # After an exact fit the residuals are rounding noise, which is no unit to work in.
        unit = (
            float(max(np.abs(residuals).mean(), 1e-6 * np.abs(response).mean(), least_unit)) or 1.0
        )
        return cls(regressors, residuals / unit, weights, basis, least_squares, unit)

    def start(self, levels: Floats) -> Floats:
        """The least-squares plane, raised to each quantile of its residuals."""
        ranks = (levels * (len(self.response) - 1)).astype(int)
        heights = np.sort(self.response / self.weights)[ranks]
        return np.outer(heights, self.regressors @ self.weights / len(self.weights))

    def coefficients(self, standardised: Floats) -> Floats:
        return self.least_squares + self.unit * standardised @ self.basis.T


def _checked_rows(
    design: Floats, response: Floats, weights: Floats | None
) -> tuple[Floats, Floats, Floats]:
    """The rows that carry weight, with weights that average one."""
    if np.ndim(design) != 2 or np.size(design) == 0:
        raise ValueError("design must be a matrix with at least one row and one column.")
    design = checked_array("design", design, np.shape(design))
    response = checked_array("response", response, design.shape[:1])
    weights = checked_array("weights", 1 if weights is None else weights, response.shape)
    if (weights < 0).any() or not weights.any():
        raise ValueError("weights must be non-negative and not all zero.")
    if not (kept := weights > 0).all():
        design, response, weights = design[kept], response[kept], weights[kept]
    return design, response, weights / weights.mean()


def _checked_levels(levels: ArrayLike) -> Floats:
    checked = np.asarray(levels, dtype=np.float64)
    if checked.ndim != 1 or not checked.size or not (np.diff(np.r_[0, checked, 1]) > 0).all():
        raise ValueError("levels must increase strictly and lie between 0 and 1.")
    return checked
