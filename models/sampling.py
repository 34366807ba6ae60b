"""Where the Monte Carlo looks: the solved draws, and the many points interpolated between them.

After section 2.3.4 of Bello (2016). The draws are uncorrelated, so that they span the hypercube
evenly. The points carry the correlation between risk factors.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import scipy

from models.calendar import Month
from solvers.arrays import Floats, Integers

EXTREME_PERCENTILE = 0.001

_DECORRELATION_PASSES = 12
_HALF_TRUST_MONTHS = 24
_FEWEST_MONTHS = 6
_SMALLEST_EIGENVALUE = 0.05


def latin_hypercube(factors: Sequence[str], draws: int, seed: int) -> dict[str, Floats]:
    """Each factor's percentile in each draw: one in every stratum, with ranks uncorrelated.

    A draw sits in the middle of its stratum, except that the lowest and the highest are moved out
    to the extreme percentiles, so that the interpolator never has to reach beyond the draws.
    """
    if draws < 1:
        raise ValueError(f"The number of draws must be at least 1, not {draws}.")
    if len(set(factors)) < len(factors):
        raise ValueError(f"Each risk factor may appear once, but they are {', '.join(factors)}.")
    levels = midpoints(draws)
    if draws > 1:
        levels[0] = min(levels[0], EXTREME_PERCENTILE)
        levels[-1] = 1 - levels[0]
    generator = np.random.default_rng(seed)
    ranks = generator.permuted(np.tile(np.arange(draws), (len(factors), 1)), axis=1)
    return {factor: levels[row] for factor, row in zip(factors, _decorrelate(ranks), strict=True)}


def factor_correlation(
    factors: Sequence[str], shocks: Mapping[str, Mapping[Month, float]]
) -> Floats:
    """The Gaussian copula's correlation matrix, from the factors' past monthly surprises.

    Each pair's Spearman correlation over its n common months is turned into the copula's and
    multiplied by n / (n + 24). A factor without surprises is independent of the others.
    """
    known = [
        {month: value for month, value in shocks.get(factor, {}).items() if np.isfinite(value)}
        for factor in factors
    ]
    matrix = np.eye(len(factors))
    for row, column in combinations(range(len(factors)), 2):
        months = sorted(known[row].keys() & known[column].keys())
        if len(months) >= _FEWEST_MONTHS:
            first, second = (np.array([known[at][m] for m in months]) for at in (row, column))
            copula = 2 * np.sin(np.pi * _spearman(first, second) / 6)
            trust = len(months) / (len(months) + _HALF_TRUST_MONTHS)
            matrix[row, column] = matrix[column, row] = trust * copula
    # Pairs measured over different months can contradict each other.
    smallest = np.linalg.eigvalsh(matrix).min(initial=1)
    if smallest < _SMALLEST_EIGENVALUE:
        matrix *= (1 - _SMALLEST_EIGENVALUE) / (1 - smallest)
        np.fill_diagonal(matrix, 1)
    return matrix


def correlated_points(correlation: Floats, count: int, seed: int) -> Floats:
    """Percentiles, (count, factors): a Latin hypercube with a Gaussian copula (Iman-Conover)."""
    if count < 1:
        raise ValueError(f"The number of points must be at least 1, not {count}.")
    levels = midpoints(count)
    generator = np.random.default_rng(seed)
    scores = generator.permuted(np.tile(scipy.special.ndtri(levels), (len(correlation), 1)), axis=1)
    coloured = np.linalg.cholesky(correlation) @ _whiten(scores)
    return np.ascontiguousarray(levels[_ranks(coloured)].T)


def midpoints(strata: int) -> Floats:
    """The middles of that many equal parts of the unit interval."""
    return (np.arange(strata) + 0.5) / strata


def ranks_of(order: Integers, axis: int) -> Integers:
    """Each entry's place along an axis of a matrix, from the order that sorts it there."""
    ranks = np.empty_like(order)
    np.put_along_axis(ranks, order, np.expand_dims(np.arange(order.shape[axis]), 1 - axis), axis)
    return ranks


def _ranks(rows: Floats) -> Integers:
    return ranks_of(rows.argsort(axis=1), axis=1)


def _whiten(rows: Floats) -> Floats:
    """The centred rows, made as nearly uncorrelated as their length allows, with least change."""
    values, vectors = np.linalg.eigh(rows @ rows.T)
    spanned = values > 1e-9 * values.max(initial=0)
    basis = vectors[:, spanned]
    return np.asarray((basis / np.sqrt(values[spanned])) @ basis.T @ rows)


def _decorrelate(ranks: Integers) -> Integers:
    """Iman and Conover's reordering towards no correlation, repeated, keeping the best pass."""
    centre = (ranks.shape[1] - 1) / 2
    passes = [ranks]
    for _ in range(_DECORRELATION_PASSES):
        # Rounding keeps near-ties from turning on the last digits of the linear algebra.
        whitened = _whiten(passes[-1] - centre).round(9) + 1e-10 * passes[-1] / ranks.shape[1]
        passes.append(_ranks(whitened))
    return min(passes, key=lambda rows: float((((rows - centre) @ (rows - centre).T) ** 2).sum()))


def _spearman(first: Floats, second: Floats) -> float:
    """Rank correlation, with ties sharing their rank. It is zero if either series is constant."""
    one, other = (np.sign(np.subtract.outer(x, x)).sum(axis=1) for x in (first, second))
    scale = np.sqrt((one @ one) * (other @ other))
    return float(one @ other / scale) if scale > 0 else 0.0
