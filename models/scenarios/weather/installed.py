"""Installed capacity between and beyond the dates of the capacity table."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from models.history import History
from models.scenarios.seasons import HOURS_A_YEAR, epoch_hours
from solvers.arrays import Floats

_GROWTH_HOURS = 2 * HOURS_A_YEAR


@dataclass(frozen=True)
class Installed:
    """One column of the capacity table. It only hints at growth: output has the last word."""

    column: str
    hours: Floats
    capacities_mw: Floats

    @classmethod
    def known(cls, history: History, column: str) -> Self:
        rows = history.capacity.filter(pl.col(column) > 0)
        return cls(column, epoch_hours(rows["date"]), rows[column].to_numpy())

    @property
    def shows_growth(self) -> bool:
        return len(self.hours) > 1

    @property
    def warnings(self) -> tuple[str, ...]:
        missing = f"{self.column} is missing, so the fleet's growth is inferred from output alone."
        return () if len(self.hours) else (missing,)

    def relative(self, hours: Floats) -> Floats:
        """Capacity over its last value: geometric between dates, then two more years of growth."""
        if not self.shows_growth:
            return np.ones(len(hours))
        logs = np.log(self.capacities_mw / self.capacities_mw[-1])
        growth = -np.interp(self.hours[-1] - _GROWTH_HOURS, self.hours, logs)
        beyond = np.clip((hours - self.hours[-1]) / _GROWTH_HOURS, 0, 1)
        return np.asarray(np.exp(np.interp(hours, self.hours, logs) + growth * beyond))
