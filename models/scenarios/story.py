"""Draws that run from the origin through many months, each draw one story."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from models.calendar import Month
from models.history import History
from models.sampling import correlated_points, factor_correlation, midpoints
from models.scenarios.driver import Columns, Request, Scenarios
from models.scenarios.registry import DRIVERS, RISK_FACTORS
from solvers.arrays import Floats


@dataclass(frozen=True)
class Chapter:
    """One month of the stories: each driver's columns, which broadcast to (draw, hour)."""

    month: Month
    draws: int
    columns: Columns
    warnings: Sequence[str]

    @property
    def drivers(self) -> dict[str, Floats]:
        shape = self.draws, self.month.hour_count
        return {name: np.broadcast_to(values, shape) for name, values in self.columns.items()}


def chapters(history: History, last: Month, draws: int, seed: int) -> Iterator[Chapter]:
    """From the present month on. No month depends on how many follow it.

    Each month's surprises are a Latin hypercube, with the correlation of past months'.
    """
    first = history.present_month
    # The past's surprises come with any draws, and a few are quick.
    trial = _simulate(history, first, dict.fromkeys(RISK_FACTORS, midpoints(2)), seed, {})
    correlation = factor_correlation(RISK_FACTORS, trial.shocks)
    carried: Columns = {}
    for month in first.through(last):
        points = correlated_points(correlation, draws, seed_of(seed, month))
        percentiles = dict(zip(RISK_FACTORS, points.T, strict=True))
        scenarios = _simulate(history, month, percentiles, seed, carried)
        carried = scenarios.carried
        yield Chapter(month, draws, scenarios.columns, scenarios.warnings)


def seed_of(seed: int, month: Month) -> int:
    return int(np.random.SeedSequence([seed, month.ordinal]).generate_state(1)[0])


def _simulate(
    history: History, month: Month, percentiles: Columns, seed: int, carried: Columns
) -> Scenarios:
    """All drivers as one."""
    whole = Scenarios({})
    for driver in DRIVERS.values():
        own = driver.simulate(history, Request(month, percentiles, seed, whole.columns, carried))
        whole = Scenarios(
            {**whole.columns, **own.columns},
            {**whole.shocks, **own.shocks},
            (*whole.warnings, *own.warnings),
            {**whole.carried, **own.carried},
        )
    return whole
