"""A compiled model: fill in its parameters and get a quadratic programme."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_matrix

from solvers.arrays import Booleans, Floats, Integers
from solvers.errors import SolverError
from solvers.programme import QuadraticProgramme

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
        terms = self.factor * values[self.parameters].prod(axis=0)
        return np.bincount(self.owner, terms, self.size).astype(np.float64, copy=False)


@dataclass(frozen=True)
class MatrixTemplate:
    """A sparse matrix with a fixed pattern, its entries sorted by column."""

    shape: tuple[int, int]
    rows: Integers
    columns: Integers
    entries: Coefficients

    def evaluate(self, values: Floats, rows: Booleans, columns: Booleans) -> csc_matrix:
        """The chosen rows and columns."""
        kept = rows[self.rows] & columns[self.columns]
        counts = np.bincount(self.columns[kept], minlength=self.shape[1])[columns]
        starts = np.concatenate([[0], counts.cumsum()]).astype(np.int32)
        row_numbers = (rows.cumsum() - 1)[self.rows[kept]].astype(np.int32)
        data = self.entries.evaluate(values)[kept]
        return csc_matrix((data, row_numbers, starts), shape=(int(rows.sum()), len(counts)))


@dataclass(frozen=True)
class Instance:
    """A programme, and which of the template's variables it kept."""

    programme: QuadraticProgramme
    kept: Booleans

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
        return Instance(programme, columns)

    def _vector(self, parameters: Mapping[str, ArrayLike]) -> Floats:
        values = np.ones(1 + sum(positions.size for positions in self.parameters.values()))
        for name, positions in self.parameters.items():
            values[positions] = parameters[name]
        if not np.isfinite(values).all():
            bad = [n for n, at in self.parameters.items() if not np.isfinite(values[at]).all()]
            raise SolverError(f"these inputs are not finite: {', '.join(bad)}")
        return values

    @cached_property
    def _slack_entries(self) -> Integers:
        """Entries of the inequalities whose variable is in no other constraint or product."""
        matrices = (self.quadratic, self.equalities, self.inequalities)
        uses = np.bincount(np.concatenate([matrix.columns for matrix in matrices]))
        return np.flatnonzero(uses[self.inequalities.columns] == 1)
