"""A compiled model: fill in its parameters and get a quadratic programme."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from solvers.arrays import Booleans, Floats, Integers, Sparse
from solvers.errors import SolverError
from solvers.programme import QuadraticProgramme, Shifts, Solution

# By component name, the positions of its members, shaped like its index sets.
Layout = Mapping[str, Integers]


@dataclass(frozen=True)
class Coefficients:
    """A vector whose entries are sums of terms: a factor times a product of parameters."""

    size: int
    owner: Integers
    factor: Floats
    parameters: Integers  # (degree, terms); position -1 holds the constant 1

    def evaluate(self, values: Floats) -> Floats:
        terms = self.factor * values.take(self.parameters).prod(axis=0)
        return np.bincount(self.owner, terms, self.size).astype(np.float64, copy=False)

    def changes(self, values: Floats, nearby: Floats) -> Floats:
        """From `values` to each column of `nearby`. Only the terms that move are evaluated."""
        moving = (nearby != values[:, None]).any(axis=1)[self.parameters].any(axis=0)
        parameters = self.parameters[:, moving]
        products = nearby[parameters].prod(axis=0) - values[parameters].prod(axis=0)[:, None]
        return _sums(self.owner[moving], self.factor[moving], products, self.size)


@dataclass(frozen=True)
class MatrixTemplate:
    """A sparse matrix with a fixed pattern, its entries sorted by column."""

    shape: tuple[int, int]
    rows: Integers
    columns: Integers
    entries: Coefficients

    def evaluate(self, values: Floats, rows: Booleans, columns: Booleans) -> Sparse:
        """The chosen rows and columns, without the entries that come to zero."""
        entries = self.entries.evaluate(values)
        kept = rows[self.rows] & columns[self.columns] & (entries != 0)
        counts = np.bincount(self.columns[kept], minlength=self.shape[1])[columns]
        starts = np.concatenate([[0], counts.cumsum()]).astype(np.int32)
        row_numbers = (rows.cumsum() - 1)[self.rows[kept]].astype(np.int32)
        return scipy.sparse.csc_matrix(
            (entries[kept], row_numbers, starts), shape=(int(rows.sum()), len(counts))
        )


@dataclass(frozen=True)
class Instance:
    """A programme, its parameters, and which of the template's variables and rows it kept."""

    programme: QuadraticProgramme
    values: Floats
    kept: Booleans
    kept_inequalities: Booleans

    def expand(self, x: Floats) -> Floats:
        """Values along the last axis for all the template's variables, NaN for dropped ones."""
        full = np.full((*x.shape[:-1], len(self.kept)), np.nan)
        full[..., self.kept] = x
        return full


@dataclass(frozen=True)
class Template:
    """The parts of a `QuadraticProgramme` as functions of named parameters."""

    parameters: Layout
    variables: Layout
    duals: Layout
    quadratic: MatrixTemplate
    linear: Coefficients
    equalities: MatrixTemplate
    targets: Coefficients
    inequalities: MatrixTemplate
    limits: Coefficients
    lower: Coefficients
    upper: Coefficients

    def instantiate(self, parameters: Mapping[str, ArrayLike]) -> Instance:
        """The programme for these values, without the slacks that cost nothing.

        Such a slack can always grow to satisfy its row, so both can go. This lets a model list
        every possible constraint and pay only for those that a case gives a price.
        """
        values = self._vector(parameters)
        linear, upper = self.linear.evaluate(values), self.upper.evaluate(values)
        entries = self._slack_entries
        slacks = self.inequalities.columns[entries]
        relaxes = self.inequalities.entries.evaluate(values)[entries] < 0
        free = relaxes & (linear[slacks] == 0) & (upper[slacks] == np.inf)
        rows, columns = (np.ones(size, dtype=bool) for size in self.inequalities.shape)
        rows[self.inequalities.rows[entries[free]]] = False
        columns[slacks[free]] = False
        programme = QuadraticProgramme(
            self.quadratic.evaluate(values, columns, columns),
            linear[columns],
            self.equalities.evaluate(values, np.ones(self.targets.size, dtype=bool), columns),
            self.targets.evaluate(values),
            self.inequalities.evaluate(values, rows, columns),
            self.limits.evaluate(values)[rows],
            self.lower.evaluate(values)[columns],
            upper[columns],
        )
        return Instance(programme, values, columns, rows)

    def shifts(
        self, instance: Instance, optimum: Solution, nearby: Sequence[Mapping[str, ArrayLike]]
    ) -> Shifts:
        """The nearby values may move anything but the matrix of inequalities."""
        moved = instance.values, np.column_stack([self._vector(each) for each in nearby])
        if self.inequalities.entries.changes(*moved).any():
            raise ValueError("A nearby programme differs in the matrix of inequalities.")
        x, kept = np.nan_to_num(instance.expand(optimum.x)), instance.kept
        square, equal = self.quadratic, self.equalities
        entries = equal.entries.changes(*moved)
        gradient = self.linear.changes(*moved)
        gradient += _sums(square.rows, x[square.columns], square.entries.changes(*moved), len(x))
        gradient -= _sums(equal.columns, optimum.duals[equal.rows], entries, len(x))
        reached = _sums(equal.rows, x[equal.columns], entries, self.targets.size)
        return Shifts(
            gradient[kept],
            self.targets.changes(*moved) - reached,
            self.limits.changes(*moved)[instance.kept_inequalities],
            self.lower.changes(*moved)[kept],
            self.upper.changes(*moved)[kept],
        )

    def _vector(self, parameters: Mapping[str, ArrayLike]) -> Floats:
        values = np.ones(1 + self._parameter_count)
        for name, positions in self.parameters.items():
            values[positions] = parameters[name]
        if not np.isfinite(values).all():
            bad = [n for n, at in self.parameters.items() if not np.isfinite(values[at]).all()]
            raise SolverError(f"these inputs are not finite: {', '.join(bad)}")
        return values

    @cached_property
    def _parameter_count(self) -> int:
        return sum(positions.size for positions in self.parameters.values())

    @cached_property
    def _slack_entries(self) -> Integers:
        """Entries of the inequalities whose variable is in no other constraint or product."""
        matrices = (self.quadratic, self.equalities, self.inequalities)
        uses = np.bincount(np.concatenate([matrix.columns for matrix in matrices]))
        return np.flatnonzero(uses[self.inequalities.columns] == 1)


def _sums(owners: Integers, weights: Floats, rows: Floats, size: int) -> Floats:
    """For each of `size` owners, the weighted sum of its rows."""
    starts = np.arange(len(owners) + 1)
    sums: Floats = (
        scipy.sparse.csc_matrix((weights, owners, starts), shape=(size, len(owners))) @ rows
    )
    return sums
