"""Arithmetic on distributions that are given by their 99 percentiles, a row for each hour."""

from collections.abc import Sequence

import numpy as np

from models.forecast import LEVELS
from models.sampling import midpoints
from solvers.arrays import Floats

_MIXED_VALUES = 800


def at_levels(quantiles: Floats, levels: Floats) -> Floats:
    """The prices at any levels, which are the same for all rows or given for each.

    They are straight between percentiles. Beyond the outermost they have exponential tails, as
    steep as from there to the fifth. Bids gather at zero, so the lower tail stops there, or at
    most doubles in each tenth of the chance if it has passed it.
    """
    levels = np.broadcast_to(levels, (len(quantiles), levels.shape[-1]))
    place = (100 * levels - 1).clip(0, len(LEVELS) - 1)
    below = place.astype(np.int64).clip(max=len(LEVELS) - 2)
    low, high = (np.take_along_axis(quantiles, below + step, axis=1) for step in (0, 1))
    prices: Floats = low + (high - low) * (place - below)

    first, fifth, ninety_fifth, last = (quantiles[:, [column]] for column in (0, 4, -5, -1))
    down, up = (fifth - first) / np.log(5), (last - ninety_fifth) / np.log(5)
    down = np.where(first < 0, np.minimum(down, -first / np.log(10)), down)
    rows, columns = np.nonzero((levels < LEVELS[0]) | (levels > LEVELS[-1]))
    outer = levels[rows, columns]
    depth = np.log(LEVELS[0] / np.minimum(outer, 1 - outer).clip(min=1e-9))
    moved = prices[rows, columns] + depth * np.where(outer < 0.5, -down[rows, 0], up[rows, 0])
    prices[rows, columns] = np.where(first[rows, 0] < 0, moved, moved.clip(min=0))
    return prices


def chance_at_most(quantiles: Floats, price: float) -> Floats:
    """It is zero below the first percentile, and one from the last."""
    count = (quantiles <= price).sum(axis=1)
    inner, rows = count.clip(1, len(LEVELS) - 1), np.arange(len(quantiles))
    low, high = quantiles[rows, inner - 1], quantiles[rows, inner]
    between = (inner + (price - low) / np.maximum(high - low, 1e-12)) / 100
    chances: Floats = np.where(count == inner, between, count > 0)
    return chances


def of_values(values: Floats) -> Floats:
    """The percentiles of each row's equally likely values, each in the middle of its share."""
    ordered, places = np.sort(values), (LEVELS * values.shape[1] - 0.5).clip(0, values.shape[1] - 1)
    low, high = (ordered[:, to(places).astype(np.int64)] for to in (np.floor, np.ceil))
    percentiles: Floats = low + (high - low) * (places % 1)
    return percentiles


def mixture(members: Sequence[Floats], weights: Sequence[float] | None = None) -> Floats:
    """The weighted mean of the members' probabilities, which keeps each one's mass where it is."""
    shares = np.ones(len(members)) if weights is None else np.array(weights)
    counts = np.rint(_MIXED_VALUES * shares / shares.sum()).astype(np.int64)
    if np.count_nonzero(counts) == 1:
        return members[int(counts.argmax())]
    pairs = zip(members, counts, strict=True)
    return of_values(np.hstack([at_levels(member, midpoints(count)) for member, count in pairs]))
