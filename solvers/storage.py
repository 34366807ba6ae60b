"""The best schedule of a store that is empty at both ends of a day, for very many days at once.

It is a flow of least cost from purchases, through the store, to sales. So the most profitable pair
of periods that the store can still connect is filled, again and again, on all days side by side.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from solvers.arrays import Floats, Integers
from solvers.errors import SolverError

_NOTHING = 1e-9
# So many days fit in the processor's cache.
_DAYS_AT_ONCE = 2048


@dataclass(frozen=True)
class Days:
    """Arrays are by period and day. Energy is in MWh, as the grid sees it.

    Attributes:
        most_charged: With `free`, the part of it that costs nothing and is taken first.
        capacity: What the store holds. Of what is charged, the share `efficiency` arrives there.
        most_a_day: To discharge.
        wear: The cost of each MWh discharged.
    """

    prices: Floats
    most_charged: Floats
    free: Floats
    most_discharged: Floats
    capacity: float
    efficiency: float
    most_a_day: float
    wear: float

    def only(self, days: slice | Integers) -> "Days":
        arrays = (self.prices, self.most_charged, self.free, self.most_discharged)
        prices, charged, free, discharged = (np.ascontiguousarray(a[:, days]) for a in arrays)
        limits = (self.capacity, self.efficiency, self.most_a_day, self.wear)
        return Days(prices, charged, free, discharged, *limits)


def schedule(days: Days, *, exact: bool = False) -> tuple[Floats, Floats]:
    """What is charged and what is discharged, never both in one period.

    It is the best one, unless it would pay to do both, as at a very negative price. Each period
    then keeps its first use, and may lose by it. `exact` solves those days as integer programmes.
    """
    flows = np.zeros((2, *days.prices.shape))
    for first in range(0, days.prices.shape[1], _DAYS_AT_ONCE):
        some = slice(first, first + _DAYS_AT_ONCE)
        flows[..., some] = _by_pairs(days.only(some))
    if not exact:
        return flows[0], flows[1]
    cheapest = np.where(days.free > 0, 0, days.prices / days.efficiency)
    both_pay = (days.prices - days.wear > cheapest) & (days.most_discharged > 0)
    for day in np.flatnonzero(both_pay.any(axis=0)):
        flows[..., day] = _as_integer_programme(days.only(slice(day, day + 1)))
    return flows[0], flows[1]


def _by_pairs(days: Days) -> Floats:
    efficiency, periods = days.efficiency, np.arange(len(days.prices))[:, None]
    flows, unfinished = np.zeros((2, *days.prices.shape)), np.arange(days.prices.shape[1])
    charged, discharged, level = np.zeros((3, *days.prices.shape))
    while len(unfinished):
        is_free = charged < days.free - _NOTHING
        to_charge = np.where(is_free, days.free, days.most_charged) - charged
        to_discharge = days.most_discharged - discharged
        costs = np.where(is_free, 0, days.prices / efficiency)
        costs[(to_charge < _NOTHING) | (discharged > 0)] = np.inf
        cheapest, sources = _cheapest(costs, level, days.capacity)
        profits = days.prices - days.wear - cheapest
        profits[(to_discharge < _NOTHING) | (charged > 0)] = -np.inf

        every, sale = np.arange(len(unfinished)), profits.argmax(axis=0)
        purchase = sources[sale, every]
        # It is 1 where the pair fills the store, and -1 where it sells earlier what is there.
        rise = (periods >= purchase).astype(np.int8) - (periods >= sale)
        room = np.where(rise > 0, days.capacity - level, np.where(rise < 0, level, np.inf))
        limits = [room.min(axis=0), days.most_a_day - discharged.sum(axis=0)]
        limits += [efficiency * to_charge[purchase, every], to_discharge[sale, every]]
        amount = np.min(limits, axis=0)
        amount[(profits[sale, every] < _NOTHING) | (amount < _NOTHING / 2)] = 0
        charged[purchase, every] += amount / efficiency
        discharged[sale, every] += amount
        level += rise * amount

        if 2 * np.count_nonzero(amount) <= len(amount):
            flows[..., unfinished] = charged, discharged
            going = np.flatnonzero(amount)
            days, unfinished = days.only(going), unfinished[going]
            charged, discharged, level = (a.take(going, 1) for a in (charged, discharged, level))
    return flows


def _cheapest(costs: Floats, level: Floats, capacity: float) -> tuple[Floats, Integers]:
    """For each period, the cheapest other one that can supply it, and which that is.

    An earlier one needs room in the store until then, and a later one energy that it can replace.
    """
    count = len(costs)
    found, sources = np.full((2, *costs.shape), np.inf), np.zeros((2, *costs.shape), np.int16)
    barriers = np.where([level > capacity - _NOTHING, level < _NOTHING], np.inf, 0)
    for way, (step, periods) in enumerate([(1, range(count - 1)), (-1, range(count - 1, 0, -1))]):
        best, source = found[way], sources[way]
        for at in periods:
            source[at + step] = np.where(costs[at] <= best[at], at, source[at])
            best[at + step] = np.minimum(costs[at], best[at]) + barriers[way, min(at, at + step)]
    return found.min(axis=0), np.where(found[0] <= found[1], sources[0], sources[1])


def _as_integer_programme(day: Days) -> Floats:
    """Its variables are what is charged for nothing, bought and discharged, and which it does."""
    prices, most, free, out = (
        each[:, 0] for each in (day.prices, day.most_charged, day.free, day.most_discharged)
    )
    count = len(prices)
    one, none, so_far = np.eye(count), np.zeros((count, count)), np.tri(count)
    levels = np.hstack([day.efficiency * so_far, day.efficiency * so_far, -so_far, none])
    rows = scipy.optimize.LinearConstraint
    solved = scipy.optimize.milp(
        np.concatenate([0 * prices, prices, day.wear - prices, 0 * prices]),
        integrality=np.repeat([0, 0, 0, 1], count),
        bounds=scipy.optimize.Bounds(0, np.concatenate([free, most - free, out, np.ones(count)])),
        constraints=[
            rows(levels, 0, np.append(np.full(count - 1, day.capacity), 0)),
            rows(np.hstack([one, one, none, -np.diag(most)]), ub=0),
            rows(np.hstack([none, none, one, np.diag(out)]), ub=out),
            rows(np.repeat([0, 0, 1, 0], count), ub=day.most_a_day),
        ],
        options={"mip_rel_gap": 1e-5},
    )
    if not solved.success:
        raise SolverError(f"A battery's day could not be scheduled: {solved.message}")
    taken, bought, discharged, is_charging = solved.x.reshape(4, count)
    return np.array([(taken + bought) * (is_charging > 0.5), discharged * (is_charging <= 0.5)])
