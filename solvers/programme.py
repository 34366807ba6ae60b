"""A convex quadratic programme in matrix form, and its solution."""

from dataclasses import dataclass

from solvers.arrays import Floats, Sparse


@dataclass(frozen=True)
class QuadraticProgramme:
    """Minimise ½ xᵀ·quadratic·x + linearᵀ·x.

    The constraints are equalities·x = targets, inequalities·x ≤ limits and lower ≤ x ≤ upper.
    The matrices are compressed by column. `quadratic` is symmetric and stored in full.
    """

    quadratic: Sparse
    linear: Floats
    equalities: Sparse
    targets: Floats
    inequalities: Sparse
    limits: Floats
    lower: Floats
    upper: Floats

    def objective(self, x: Floats) -> float:
        return float(x @ (0.5 * (self.quadratic @ x) + self.linear))


@dataclass(frozen=True)
class Solution:
    """An optimum. `duals` is the rise of the objective per unit of each equality's target."""

    x: Floats
    duals: Floats


@dataclass(frozen=True)
class Shifts:
    """How nearby programmes differ from one, seen from its optimum. There is a column for each.

    Attributes:
        gradient: The rise of the Lagrangian's gradient, without the inequalities' part.
        shortfall: By how much the optimum now misses each equality's target.
    """

    gradient: Floats
    shortfall: Floats
    limits: Floats
    lower: Floats
    upper: Floats
