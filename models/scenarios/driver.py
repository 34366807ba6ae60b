"""The interface of a driver: something uncertain that the market model takes as given."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy

from models.calendar import Month
from models.history import History
from models.sampling import midpoints
from models.scenarios.series import correlated_with
from solvers.arrays import Floats

Columns = Mapping[str, Floats]


@dataclass(frozen=True)
class Request:
    """The draws that a driver is asked for.

    Attributes:
        month: The delivery month. If the origin lies in it, all its hours stand for those to come.
        percentiles: By risk factor, each draw's percentile of it, strictly between 0 and 1.
        seed: The root of all other randomness.
        upstream: The simulated columns of the drivers named in `Driver.needs`.
        carried: What the same draws carry over from the month before, if they began earlier. The
            percentiles are then those of the month's own surprises.
    """

    month: Month
    percentiles: Columns
    seed: int
    upstream: Columns = field(default_factory=dict)
    carried: Columns = field(default_factory=dict)

    @property
    def draws(self) -> int:
        return len(next(iter(self.percentiles.values())))

    def generator(self, purpose: str) -> np.random.Generator:
        """A stream of random numbers that depends only on the seed, the month and the purpose."""
        return np.random.default_rng([self.seed, self.month.ordinal, zlib.crc32(purpose.encode())])

    def lasting(self, factor: str, persistence: float) -> Floats:
        """The factor's percentiles, with that correlation to any carried under its name."""
        if factor not in self.carried:
            return self.percentiles[factor]
        before, surprise = scipy.special.ndtri([self.carried[factor], self.percentiles[factor]])
        scores = correlated_with(before, surprise, persistence)
        return midpoints(self.draws)[scores.argsort().argsort()]


@dataclass(frozen=True)
class Scenarios:
    """A driver's draws.

    Attributes:
        columns: Finite arrays that broadcast to (draws, hours of the month).
        shocks: By risk factor, its past monthly surprises, on any scale and with the sign of a
            higher percentile. They give the correlation between factors.
        warnings: Each optional series that was missing, and what stood in for it.
        carried: What the next month's request gets, if the draws go on.
    """

    columns: Columns
    shocks: Mapping[str, Mapping[Month, float]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    carried: Columns = field(default_factory=dict)


@dataclass(frozen=True)
class Driver:
    """One kind of scenario.

    Attributes:
        name: The subject, as in the asset `<name>_scenarios`.
        description: The model in a sentence or two.
        factors: Its risk factors, each a dimension of the Latin hypercube.
        columns: What it produces, with a description of each. Names end in their unit.
        simulate: Draws the columns for a future month.
        observe: The columns as they turned out in finished months, one value an hour. Stand-ins
            replace optional series; an hour that lacks a required one is NaN.
        needs: Drivers whose draws it builds on.
        so_far: The same as `observe` for the unfinished month, NaN in hours that are to come.
            Without it, the last finished month's means stand in.
    """

    name: str
    description: str
    factors: tuple[str, ...]
    columns: Mapping[str, str]
    simulate: Callable[[History, Request], Scenarios]
    observe: Callable[[History, Sequence[Month]], list[Columns]]
    needs: tuple[str, ...] = ()
    so_far: Callable[[History], Columns] | None = None
