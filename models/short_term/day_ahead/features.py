"""The regressors of an hour's change in price since the day before, in units of recent changes."""

from dataclasses import dataclass

import numpy as np

from models.short_term.daily_grid import HOURS
from models.short_term.day_ahead.panel import Panel
from models.short_term.lags import daily_mean, lag, mean_before, smoothed_before
from solvers.arrays import Floats

_CLOCK = np.arange(HOURS)
_LOAD_UNIT_GW = 4.0
_USUAL_RESIDUAL_GW = 16.0
_LEAST_UNIT_EUR_MWH = 0.5
_CURVE_BANDWIDTH_GW = 1.5
# How many days each supply curve looks back, their half-life, and its preference for like hours.
_CURVES = ((3, 1.0, 1.0), (14, 5.0, 2.0))
# The supply curve may bend at these residual loads: from the recent mean, and from zero.
_RELATIVE_KNOTS_GW = (-8, -4, 0, 4)
_KNOTS_GW = (8, 12, 16)
_DAY_TYPES = (0, 5, 6, 7, 8)
# Parts of the day: its very start, its first half, the afternoon, the evening and the night.
_PARTS_OF_DAY = (
    np.exp(-_CLOCK / 2),
    np.exp(-_CLOCK / 8),
    *(np.exp(-(((_CLOCK - hour) / width) ** 2)) for hour, width in ((15.5, 3), (21, 2), (5, 2.5))),
)


@dataclass(frozen=True)
class Features:
    """The price is `base + unit * change`.

    Attributes:
        linear: The (day, 24, regressor) array.
        state: A few of them, with the time of day, for a model to combine nonlinearly.
    """

    base: Floats
    unit: Floats
    linear: Floats
    state: Floats


def features_of(panel: Panel) -> Features:
    price, residual, seen = panel.price, panel.residual, panel.residual_seen
    base, eve = lag(price, 1), lag(seen, 1)
    unit = smoothed_before(daily_mean(np.abs(price - base)), 10) + _LEAST_UNIT_EUR_MWH
    prices = {name: (grid - base) / unit for name, grid in _looking_back(price).items()}
    loads = _looking_back(seen) | _looking_ahead(residual, eve)
    loads = {name: (grid - eve) / _LOAD_UNIT_GW for name, grid in loads.items()}

    curves, gaps, others = [], [], []
    for curve, gap in supply_curves(price, residual, seen):
        curves.append((curve - base) / unit)
        gaps.append(gap / _LOAD_UNIT_GW)
        others += [daily_mean(curves[-1]), (lag(curve, 1) - base) / unit]
    demand = panel.demand / _LOAD_UNIT_GW
    growth = demand - lag(demand, 1)
    others += [growth, daily_mean(growth), demand - mean_before(demand, 7)]
    usual = smoothed_before(daily_mean(seen), 14)
    others += _bends(residual, eve, usual, mean_before(daily_mean(price), 7) / (5 * unit))
    for name, clue in panel.clues.items():
        others += _from_clue(clue, base, unit, is_cost=name == "cost")

    day_types = [panel.calendar[:, [column]] for column in _DAY_TYPES]
    by_hour = [
        *(grids[name] for grids in (prices, loads) for name in ("week", "day", "last hour")),
        *(prices["evening"], loads["now"], loads["today"], *curves, *day_types, np.ones(1)),
    ]
    linear = [
        *(*prices.values(), *loads.values(), *curves, *gaps, *others, *day_types, np.ones(1)),
        *(grid * part for grid in by_hour for part in _PARTS_OF_DAY),
    ]
    state = [
        *(prices["week"], prices["day"], prices["last hour"], loads["now"], loads["today"]),
        *(*curves, *gaps, (residual - usual) / 5, (residual - _USUAL_RESIDUAL_GW) / 5),
    ]
    angle = 2 * np.pi * _CLOCK / HOURS
    clock = [np.cos(angle), np.sin(angle), 2 * np.exp(-_CLOCK / 4)]
    return Features(base, unit, stacked(linear), stacked([*map(np.arcsinh, state), *clock]))


def supply_curves(price: Floats, residual: Floats, seen: Floats) -> list[tuple[Floats, Floats]]:
    """The recent price at each hour's residual load, and how far that load exceeds those found."""
    apart = 1 - np.cos(2 * np.pi * (_CLOCK[:, None] - _CLOCK) / HOURS)
    observed = np.stack([price, seen, np.ones_like(price)], axis=-1)
    sums = np.zeros((len(_CURVES), *observed.shape))
    for back in range(1, max(days for days, *_ in _CURVES) + 1):
        distance = (residual[:, :, None] - lag(seen, back)[:, None]) / _CURVE_BANDWIDTH_GW
        likeness = 1 / np.square(1 + np.square(distance))
        for number, (days, half_life, focus) in enumerate(_CURVES):
            if back <= days:
                weights = likeness * (np.exp(-focus * apart) * 0.5 ** (back / half_life))
                sums[number] += weights @ lag(observed, back)
    return [(t[..., 0] / t[..., 2], residual - t[..., 1] / t[..., 2]) for t in sums]


def _looking_back(grid: Floats) -> dict[str, Floats]:
    eve, week = lag(grid, 1), mean_before(grid, 7)
    return {
        **{f"{days} days before": lag(grid, days) for days in (2, 3, 7)},
        "week": week,
        "month": smoothed_before(grid, 14),
        "day": daily_mean(eve),
        "day before": daily_mean(lag(grid, 2)),
        "whole week": daily_mean(week),
        "last hour": eve[:, -1:],
        "last hour but one": eve[:, -2:-1],
        "evening": daily_mean(eve[:, -5:-2]),
        "highest": eve.max(axis=1, keepdims=True),
        "lowest": eve.min(axis=1, keepdims=True),
        "hour before": np.roll(eve, 1, axis=1),
        "hour after": np.roll(eve, -1, axis=1),
    }


def _looking_ahead(residual: Floats, eve: Floats) -> dict[str, Floats]:
    return {
        "now": residual,
        "today": daily_mean(residual),
        "today's highest": residual.max(axis=1, keepdims=True),
        "today's lowest": residual.min(axis=1, keepdims=True),
        "just before": np.hstack([eve[:, -1:], residual[:, :-1]]),
        "just after": np.hstack([residual[:, 1:], residual[:, -1:]]),
    }


def _bends(residual: Floats, eve: Floats, usual: Floats, level: Floats) -> list[Floats]:
    """Where renewables push gas out, the price has the further to fall the higher its level."""

    def below(load: Floats, knot: Floats | float) -> Floats:
        return np.minimum(load - knot, 0) / _LOAD_UNIT_GW

    relative = [below(residual, usual + k) - below(eve, usual + k) for k in _RELATIVE_KNOTS_GW]
    fixed = [below(residual, knot) - below(eve, knot) for knot in _KNOTS_GW]
    depths = [below(residual, knot) for knot in _KNOTS_GW]
    return [*relative, *(bend * level for bend in (*relative, *fixed, *depths))]


def _from_clue(clue: Floats, base: Floats, unit: Floats, *, is_cost: bool) -> list[Floats]:
    """How another price has moved, and how far the Spanish one is from it. Spikes are damped."""
    gap = clue - base
    moves = [clue - lag(clue, 1), clue - mean_before(clue, 7), gap - smoothed_before(gap, 14)]
    if is_cost:
        moves.append(clue - lag(clue, 2))
    else:
        moves += [gap, daily_mean(gap), gap[:, -1:], clue - lag(clue, 6)]
    return [np.arcsinh(move / unit) for move in moves]


def stacked(grids: list[Floats]) -> Floats:
    """In single precision, which halves the time that a fit takes."""
    layers = np.array(np.broadcast_arrays(*grids), np.float32)
    return np.ascontiguousarray(np.moveaxis(layers, 0, -1))
