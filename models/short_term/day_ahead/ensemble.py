"""The weighted mean of the pooled regression and the two LEARs."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.short_term.daily_grid import fill_holes
from models.short_term.day_ahead.lear import adaptive_lear, rebased_lear
from models.short_term.day_ahead.panel import Panel
from models.short_term.day_ahead.pooled import pooled
from models.short_term.floor import price_floor
from solvers.arrays import Floats

Member = Callable[[Panel], Floats]

WEIGHTS: dict[Member, float] = {pooled: 0.7, rebased_lear: 0.2, adaptive_lear: 0.1}
_FLOOR_DAYS = 7


def ensemble(panel: Panel) -> Floats:
    return combined(panel, {member: member(panel) for member in WEIGHTS})


def combined(panel: Panel, forecasts: dict[Member, Floats]) -> Floats:
    mean = sum(weight * forecasts[member] for member, weight in WEIGHTS.items())
    return np.asarray(np.maximum(mean, price_floor(panel.price[-1 - _FLOOR_DAYS : -1])))


def with_dispatch(panel: Panel, prices: Floats) -> Panel:
    """`prices` are those of the panel's last days. Days that lack one take another's."""
    unknown = np.full((len(panel.price) - len(prices), prices.shape[1]), np.nan)
    return replace(
        panel, clues=panel.clues | {"dispatch": fill_holes(np.vstack([unknown, prices]))}
    )
