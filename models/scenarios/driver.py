"""The interface of a driver: something uncertain that the market model takes as given."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from models.calendar import Month
from models.history import History
from solvers.arrays import Floats

Columns = Mapping[str, Floats]


@dataclass(frozen=True)
class Request:
    """The draws that a driver is asked for.

    Attributes:
        month: The delivery month. It starts at or after the history's origin.
        percentiles: By risk factor, each draw's percentile of it, strictly between 0 and 1.
        seed: The root of all other randomness.
        upstream: The simulated columns of the drivers named in `Driver.needs`.
    """

    month: Month
    percentiles: Columns
    seed: int
    upstream: Columns = field(default_factory=dict)

    @property
    def draws(self) -> int:
        return len(next(iter(self.percentiles.values())))

    def generator(self, purpose: str) -> np.random.Generator:
        """A stream of random numbers that depends only on the seed, the month and the purpose."""
        return np.random.default_rng([self.seed, self.month.ordinal, zlib.crc32(purpose.encode())])


@dataclass(frozen=True)
class Scenarios:
    """A driver's draws.

    Attributes:
        columns: Finite arrays that broadcast to (draws, hours of the month).
        shocks: By risk factor, its past monthly surprises, on any scale and with the sign of a
            higher percentile. They give the correlation between factors.
        warnings: Each optional series that was missing, and what stood in for it.
    """

    columns: Columns
    shocks: Mapping[str, Mapping[Month, float]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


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
    """

    name: str
    description: str
    factors: tuple[str, ...]
    columns: Mapping[str, str]
    simulate: Callable[[History, Request], Scenarios]
    observe: Callable[[History, Sequence[Month]], list[Columns]]
    needs: tuple[str, ...] = ()
