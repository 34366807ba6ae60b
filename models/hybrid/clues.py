"""What else was known at a month's origin that bears on the fundamental model's error."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from models.calendar import Month, working_or_free_hour
from models.scenarios.regression import decay
from solvers.arrays import Floats

_RECENT_HOURS = 28 * 24
_SHAPE_HALF_LIFE_HOURS = 3 * 730
_SLOTS = 48


@dataclass(frozen=True)
class Clues:
    """The defaults mean that nothing is known.

    Attributes:
        level_error: The back-cast's mean error over its last four weeks, in reference costs.
        shape_error: For each hour of the month, the recent error at that time of such a day.
        recent_price: The mean price of those four weeks.
        futures_price: The month's base-load quote.
    """

    level_error: float = 0.0
    shape_error: Floats | float = 0.0
    recent_price: float | None = None
    futures_price: float | None = None


def clues_for(month: Month, backcast: pl.DataFrame, futures_price: float | None) -> Clues:
    """`backcast` holds the rows of that table for the month, oldest first."""
    prices = backcast.select("actual_eur_mwh", "model_eur_mwh", "reference_cost_eur_mwh")
    actual, model, unit = prices.to_numpy().T
    errors = (actual - model) / unit
    weights = decay(np.arange(len(errors))[::-1], _SHAPE_HALF_LIFE_HOURS)
    slots = working_or_free_hour(backcast["time"])
    totals = np.bincount(slots, weights * errors, _SLOTS)
    by_slot = totals / np.maximum(np.bincount(slots, weights, _SLOTS), 1)
    shape = by_slot[working_or_free_hour(month.hours())]
    return Clues(
        level_error=float(errors[-_RECENT_HOURS:].mean()),
        shape_error=shape - shape.mean(),
        recent_price=float(actual[-_RECENT_HOURS:].mean()),
        futures_price=futures_price,
    )
