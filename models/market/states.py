"""System states: hours of like net demand, and how the system moves between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Floats, Integers

_FINE_STATES_PER_STATE = 2
_MOST_ROUNDS = 100


@dataclass(frozen=True)
class States:
    """The state of each hour, out of `count`. No state is empty."""

    of_hour: Integers
    count: int

    @cached_property
    def hours(self) -> Integers:
        return np.bincount(self.of_hour, minlength=self.count)

    @cached_property
    def transitions(self) -> Integers:
        """How often an hour in the row's state is followed by one in the column's."""
        moves = self.of_hour[:-1] * self.count + self.of_hour[1:]
        return np.bincount(moves, minlength=self.count**2).reshape(self.count, self.count)

    def mean(self, hourly: Floats) -> Floats:
        return np.bincount(self.of_hour, hourly, self.count) / self.hours


def system_states(net_demand: Floats, day_types: Integers, counts: tuple[int, ...]) -> States:
    """Clusters the hours of each day type into its number of states, by rising net demand."""
    of_hour = np.empty(len(net_demand), dtype=np.int64)
    first = 0
    for day_type, count in enumerate(counts):
        hours = np.flatnonzero(day_types == day_type)
        hours = hours[np.argsort(net_demand[hours], kind="stable")]
        sizes = np.diff(_two_step_edges(net_demand[hours], count))
        of_hour[hours] = first + np.repeat(np.arange(count), sizes)
        first += count
    return States(of_hour, first)


def _two_step_edges(ordered: Floats, count: int) -> Integers:
    """Makes more clusters than wanted, then merges inner neighbours and spares both ends."""
    if count < 3:
        return k_means_edges(ordered, count)
    edges = k_means_edges(ordered, min(_FINE_STATES_PER_STATE * count, len(ordered)))
    totals = np.concatenate([[0.0], ordered.cumsum()])
    while len(edges) > count + 1:
        sizes = np.diff(edges)
        gaps = np.diff(np.diff(totals[edges]) / sizes)
        added_variance = gaps**2 * sizes[1:] * sizes[:-1] / (sizes[1:] + sizes[:-1])
        edges = np.delete(edges, 2 + added_variance[1:-1].argmin())
    return edges


def k_means_edges(ordered: Floats, count: int) -> Integers:
    """Lloyd's k-means on sorted values: cluster i is `ordered[edges[i]:edges[i + 1]]`.

    In one dimension a round is a search in running totals, a hundred times quicker than a general
    library. The start is even shares, so no seed is involved.
    """
    totals = np.concatenate([[0.0], ordered.cumsum()])
    numbers = np.arange(count + 1)
    edges = numbers * len(ordered) // count
    for _ in range(_MOST_ROUNDS):
        sums = totals[edges]
        centres = (sums[1:] - sums[:-1]) / (edges[1:] - edges[:-1])
        moved = edges.copy()
        moved[1:-1] = ordered.searchsorted(0.5 * (centres[1:] + centres[:-1]))
        if (moved[1:] <= moved[:-1]).any():
            # A cluster that fell in a gap or among ties starts again from one value.
            moved = numbers + np.maximum.accumulate(moved - numbers).clip(max=len(ordered) - count)
        if (moved == edges).all():
            break
        edges = moved
    return edges
