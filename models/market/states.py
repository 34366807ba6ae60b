"""System states: hours of like net demand, and how the system moves between them."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from operator import ge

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


def _two_step_edges(ordered: Floats, count: int) -> list[int]:
    """Makes more clusters than wanted, then merges inner neighbours and spares both ends."""
    if count < 3:
        return k_means_edges(ordered, count)
    edges = k_means_edges(ordered, min(_FINE_STATES_PER_STATE * count, len(ordered)))
    totals = [0.0, *ordered.cumsum().tolist()]

    def added_variance(edge: int) -> float:
        start, middle, end = edges[edge - 1 : edge + 2]
        left, right = middle - start, end - middle
        gap: float = (totals[end] - totals[middle]) / right
        gap -= (totals[middle] - totals[start]) / left
        return gap * gap * right * left / (right + left)

    while len(edges) > count + 1:
        del edges[min(range(2, len(edges) - 2), key=added_variance)]
    return edges


def k_means_edges(ordered: Floats, count: int) -> list[int]:
    """Lloyd's k-means on sorted values: cluster i is `ordered[edges[i]:edges[i + 1]]`.

    In one dimension a round is a search in running totals, a hundred times quicker than a general
    library, and on so few clusters lists beat arrays. The start is even shares, so it has no seed.
    """
    values, totals = ordered.tolist(), [0.0, *ordered.cumsum().tolist()]
    edges = [number * len(values) // count for number in range(count + 1)]
    for _ in range(_MOST_ROUNDS):
        centres = [(totals[end] - totals[start]) / (end - start) for start, end in pairwise(edges)]
        inner = [bisect_left(values, 0.5 * (low + high)) for low, high in pairwise(centres)]
        moved = [0, *inner, len(values)]
        if any(map(ge, moved, moved[1:])):
            # A cluster that fell in a gap or among ties starts again from one value.
            spare = accumulate((edge - number for number, edge in enumerate(moved)), max)
            moved = [number + min(each, len(values) - count) for number, each in enumerate(spare)]
        if moved == edges:
            break
        edges = moved
    return edges
