"""From a few hundred solved draws to many correlated points (Bello, section 2.3.4).

Averaging neighbours hour by hour would blend unrelated wind profiles and distort each hour.
So what is interpolated is the month's price-duration curve, which is smooth in the risk factors,
and each point borrows the order of its hours from one solved draw. A curve's low hours, its other
hours and the share of each are interpolated apart, since an average of 0 and 80 is neither.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from models.forecast import LOW_EUR_MWH
from solvers.arrays import Booleans, Floats, Integers, Sparse

_KNOTS = 124
_LOW_KNOTS = 16
_DISTANCES_AT_ONCE = 250_000
_RIDGE = 1e-2
_LEAST_IMPORTANCE = 0.15


@dataclass(frozen=True)
class Cloud:
    """Interpolated months of hourly prices, held compactly."""

    cents: NDArray[np.int32]  # (knot, draw, point): the curves of the points that borrow its order
    knots: Integers  # (draw, hour): where the hour stands on the draw's duration curve

    def hours(self) -> Iterator[NDArray[np.int32]]:
        """Each hour's price at all points, in cents."""
        draws = np.arange(len(self.knots))
        for knots in self.knots.T:
            yield self.cents[knots, draws]


def interpolate(
    draws: Floats, prices: Floats, net_demand: Floats, points: Floats, neighbours: int
) -> Cloud:
    """Interpolates the prices of the draws, (draw, hour), at the points.

    `draws` and `points` hold percentiles, a column for each risk factor. The number of points must
    be a multiple of that of the draws. `net_demand` orders the hours that share a price.
    """
    hours = prices.shape[1]
    order = np.lexsort((net_demand, prices), axis=1)
    knots = order.argsort(axis=1) * _KNOTS // hours
    ordered = np.take_along_axis(prices, order, axis=1)
    known, wanted = _coordinates(draws, points, np.array([_at_knots(c, _KNOTS) for c in ordered]))
    wanted = wanted[_lenders(known, wanted)]

    low = ordered <= LOW_EUR_MWH
    low &= low.mean() >= 1 / _KNOTS  # Less than a knot is only the tail of the other hours.
    low_shares, parts = low.mean(axis=1), 100 * _parts(ordered, low)
    # Negative weights can overshoot what any draw gave, and with it the price limits.
    lowest, highest, joined = parts.min(axis=0), parts.max(axis=0), _joined_knots()
    cents, step = np.empty((_KNOTS, len(wanted)), np.int32), -(-_DISTANCES_AT_ONCE // len(known))
    for start in range(0, len(wanted), step):
        weights = local_weights(known, wanted[start : start + step], neighbours)
        own = np.rint((weights @ parts).clip(lowest, highest)).astype(np.int32)
        low_knots = np.rint(_KNOTS * (weights @ low_shares).clip(0, low_shares.max())).astype(int)
        places = joined[low_knots] + own.shape[1] * np.arange(len(own))[:, None]
        cents[:, start : start + step] = own.take(places).T
    return Cloud(cents.reshape(_KNOTS, len(draws), -1), knots)


def _parts(curves: Floats, low: Booleans) -> Floats:
    """Each curve's low hours at their knots, and then its other hours at theirs.

    A curve that lacks one of the parts takes it from all the curves together.
    """
    parts = []
    for inside, count in ((low, _LOW_KNOTS), (~low, _KNOTS)):
        pooled = _at_knots(np.sort(curves[inside]) if inside.any() else curves[0], count)
        own = (curve[hours] for curve, hours in zip(curves, inside, strict=True))
        parts.append([_at_knots(prices, count) if len(prices) else pooled for prices in own])
    return np.hstack(parts)


def _at_knots(ordered: Floats, count: int) -> Floats:
    """The means of that many equal shares of the prices."""
    if len(ordered) < count:
        return ordered[(2 * np.arange(count) + 1) * len(ordered) // (2 * count)]
    starts = -(-np.arange(count) * len(ordered) // count)
    means: Floats = np.add.reduceat(ordered, starts) / np.diff(starts, append=len(ordered))
    return means


def _joined_knots() -> Integers:
    """For each number of low knots, where in the two parts each knot of the whole curve lies."""
    low, knot = np.arange(_KNOTS + 1)[:, None], np.arange(_KNOTS) + 0.5
    among_low = _LOW_KNOTS * knot / np.maximum(low, 1)
    among_others = _LOW_KNOTS + _KNOTS * (knot - low) / np.maximum(_KNOTS - low, 1)
    return np.where(knot < low, among_low, among_others).astype(np.int64)


def local_weights(known: Floats, wanted: Floats, neighbours: int) -> Sparse:
    """For each wanted point, weights on the nearest known ones, which add up to one.

    The weights rebuild the point from its neighbours as nearly as they can (equation 2.18). With
    more neighbours than dimensions many weights do so, and a ridge picks the most even.
    """
    count = min(neighbours, len(known))
    nearest = _nearest(known, wanted, count)
    offsets = known.take(nearest, axis=0)
    offsets -= wanted[:, None, :]
    gram = offsets.transpose(0, 2, 1).copy() @ offsets
    diagonal = np.einsum("pii->pi", gram)
    diagonal += _RIDGE * diagonal.sum(axis=1, keepdims=True) / count + 1e-12
    # By the Woodbury identity this is (offsets offsetsᵀ + ridge)⁻¹ 1, from the smaller system.
    weights = 1 - (offsets @ _solve_each(gram, np.ones(count) @ offsets)[..., None])[..., 0]
    weights /= weights.sum(axis=1, keepdims=True)
    starts = np.arange(0, weights.size + 1, count)
    return scipy.sparse.csr_array(
        (weights.ravel(), nearest.ravel(), starts), (len(wanted), len(known))
    )


def _nearest(known: Floats, wanted: Floats, count: int) -> Integers:
    """Values are several times as quick to select as positions, which only ties need."""
    distances = wanted @ (-2 * known.T)
    distances += (known**2).sum(axis=1)
    reach = np.partition(distances, count - 1, axis=1)[:, count - 1, None]
    if len(within := np.flatnonzero(distances <= reach)) == count * len(wanted):
        return within.reshape(-1, count) - len(known) * np.arange(len(wanted))[:, None]
    return np.argpartition(distances, count - 1, axis=1)[:, :count]


def _solve_each(matrices: Floats, targets: Floats) -> Floats:
    """Many small positive definite systems, by elimination on all of them at once."""
    upper, x = matrices.transpose(1, 2, 0).copy(), targets.T.copy()
    for pivot in range(len(x)):
        factors = upper[pivot, pivot + 1 :] / upper[pivot, pivot]
        for row, factor in enumerate(factors, pivot + 1):
            upper[row, row:] -= factor * upper[pivot, row:]
        x[pivot + 1 :] -= factors * x[pivot]
    for row in reversed(range(len(x))):
        x[row] /= upper[row, row]
        x[:row] -= upper[:row, row] * x[row]
    return x.T


def _coordinates(draws: Floats, points: Floats, curves: Floats) -> tuple[Floats, Floats]:
    """Normal scores, stretched so that neighbours are close in the factors that matter."""
    known, wanted = scipy.special.ndtri(draws), scipy.special.ndtri(points)
    slopes = np.linalg.lstsq(known, curves - curves.mean(axis=0))[0]
    importance = np.linalg.norm(slopes, axis=1) + 1e-12
    stretch = np.maximum(importance / importance.max(), _LEAST_IMPORTANCE)
    return known * stretch, wanted * stretch


def _lenders(known: Floats, wanted: Floats) -> Integers:
    """The points in equal groups, one for each draw, matched on the most important factor."""
    factor = known.std(axis=0).argmax()
    groups = wanted[:, factor].argsort().reshape(len(known), -1)
    lent: Integers = groups[known[:, factor].argsort().argsort()].ravel()
    return lent
