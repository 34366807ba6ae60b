"""Bends a curve smoothly until its mean over each contract is the contract's price.

The bend is the likeliest path, given those means, of a random walk plus a mean-reverting process.
It has no step and no kink. Across a gap it runs from one quote to the next, and after the last one
it levels off.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
import scipy

from models.calendar import is_peak
from models.curve.contracts import Contract
from models.curve.level import Level
from models.curve.shapes.model import Shape
from models.scenarios.seasons import HOURS_A_WEEK
from solvers.arrays import Floats

_REVERSION_HOURS = 60 * 24
# The time in which the walk's variance grows to that of the mean-reverting process.
_WALK_HOURS = 90 * 24
# A contract in delivery hardly trades, so in a contradiction it is the one that gives way.
_IN_DELIVERY_VARIANCE = 1e6
_ROUNDS = 4


@dataclass(frozen=True)
class Calibrated:
    """Hourly prices, and each contract's mean over them and the spot prices already delivered."""

    prices: Floats
    means: Floats


def calibrate(
    times: pl.Series, shape: Shape, expected: Level, contracts: Sequence[Contract]
) -> Calibrated:
    """`times` are consecutive hours that reach the end of every contract."""
    level = expected.eur_mwh
    if not contracts:
        return Calibrated(shape.prices(level, moving_average), np.empty(0))
    inside = np.array([contract.hours_among(times) for contract in contracts])
    counts = inside.sum(axis=1) + [len(contract.delivered) for contract in contracts]
    weights = inside / counts[:, None]
    settled = np.array([sum(contract.delivered) for contract in contracts]) / counts
    quotes = np.array([contract.price_eur_mwh for contract in contracts])
    variances = np.array([_IN_DELIVERY_VARIANCE if c.delivered else 1.0 for c in contracts])
    targets = reconciled(weights, quotes - settled, variances)

    peak = np.array([contract.load == "peak" for contract in contracts])
    bends = _bends(weights)
    bends[peak] *= _peak_tilt(times)
    bends[~peak] *= expected.season
    response = np.linalg.pinv(weights @ bends.T, rcond=1e-12)

    # The shape depends on the level, so the bend goes into the level until little is left of it.
    tilt = np.zeros(len(times))
    for _ in range(_ROUNDS):
        prices = shape.prices(level, moving_average) + tilt
        sizes = response @ (targets - weights @ prices)
        level, tilt = level + (sizes * ~peak) @ bends, tilt + (sizes * peak) @ bends
    prices = prices + sizes @ bends
    return Calibrated(prices, weights @ prices + settled)


def reconciled(weights: Floats, quotes: Floats, variances: Floats) -> Floats:
    """The means nearest to `quotes`, by weighted least squares, that some curve can have."""
    # Each relation is a portfolio of contracts that delivers nothing, and so must cost nothing.
    relations = scipy.linalg.null_space(weights @ weights.T, rcond=1e-11)
    yielding = relations * variances[:, None]
    moves: Floats = yielding @ np.linalg.solve(relations.T @ yielding, quotes @ relations)
    return quotes - moves


def moving_average(values: Floats) -> Floats:
    """Over the four weeks around each hour. A calendar month's mean would step at its end."""
    fortnight = 2 * HOURS_A_WEEK
    return np.asarray(
        scipy.ndimage.uniform_filter1d(scipy.ndimage.uniform_filter1d(values, fortnight), fortnight)
    )


def _bends(weights: Floats) -> Floats:
    """For each contract, the covariance of the process in each hour with the contract's mean."""
    hours = np.arange(weights.shape[1])
    starts = hours[::24]
    middles = starts + 11.5
    covariance = np.exp(-np.abs(middles - middles[:, None]) / _REVERSION_HOURS)
    covariance += np.minimum(middles, middles[:, None]) / _WALK_HOURS
    daily = np.add.reduceat(weights, starts, axis=1) @ covariance
    return np.array([np.interp(hours, middles, row) for row in daily])


def _peak_tilt(times: pl.Series) -> Floats:
    """Raises peak hours and lowers the others, with ramps around 08:00 and 20:00."""
    ramped = scipy.ndimage.uniform_filter1d(is_peak(times).astype(np.float64), 3)
    return np.asarray(ramped - ramped.mean())
