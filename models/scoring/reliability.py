"""Reliability diagrams, with consistency bars that allow for serial correlation.

A forecast that is too low in one hour is too low in the next, so even a calibrated one strays
further from its nominal levels than independent hours would. So the bars are those of a Gaussian
process with the correlations of the observed probability integral transforms (PITs).
"""

import numpy as np
import polars as pl
import scipy

from solvers.arrays import Floats, Integers

DIAGRAM_LEVELS = np.array([1, 2, *range(5, 100, 5), 98, 99]) / 100
FEWEST_PERIODS = 24


def reliability_diagram(time: pl.Series, pit: Floats, confidence: float = 0.9) -> pl.DataFrame:
    """One row a `level`, with the `observed` share of prices below the forecast's quantile.

    A calibrated forecast's share lies from `lower` to `upper` with probability `confidence`, at
    each level on its own. The bars are null on too few periods to tell their correlation.

    Args:
        time: The start of each period, once each, in any order and with any gaps.
        pit: As `rules.pit` gives it, for each period.
        confidence: Between 0 and 1.
    """
    if len(time) != len(pit) or not len(pit) or time.n_unique() < len(time):
        raise ValueError("A reliability diagram needs periods, each once and with one PIT.")
    if not ((pit >= 0) & (pit <= 1)).all() or not 0 < confidence < 1:
        raise ValueError("The PITs and the confidence must lie between 0 and 1.")
    lower = upper = np.full(len(DIAGRAM_LEVELS), np.nan)
    if len(pit) >= FEWEST_PERIODS:
        lower, upper = _bars(_positions(time), pit, confidence)
    observed = (pit[:, None] < DIAGRAM_LEVELS).mean(axis=0)
    columns = {"level": DIAGRAM_LEVELS, "observed": observed, "lower": lower, "upper": upper}
    return pl.DataFrame(columns, nan_to_null=True)


def _positions(time: pl.Series) -> Integers:
    """Counted in typical steps, since days and months are not all of one length."""
    seconds = time.dt.epoch("s").to_numpy()
    order = seconds.argsort()
    steps = np.diff(seconds[order])
    positions = np.zeros(len(seconds), dtype=np.int64)
    positions[order[1:]] = np.rint(steps / np.median(steps)).clip(1, len(seconds)).cumsum()
    return positions


def _bars(positions: Integers, pit: Floats, confidence: float) -> tuple[Floats, Floats]:
    """From the beta distribution that has the mean and variance of each observed share."""
    count, levels = len(pit), DIAGRAM_LEVELS
    reach = int(min(4 * np.sqrt(count), count / 4))
    pairs, correlations = _rank_correlations(positions, pit, reach)
    window = (1 + np.cos(np.pi * np.arange(1, reach + 1) / (reach + 1))) / 2
    weights = 2 * window * pairs / count
    # Two standard normals are both below z with probability Φ(z) − 2 T(z, √((1 − ρ) / (1 + ρ))).
    slopes = np.sqrt((1 - correlations) / (1 + correlations))
    independent = levels * (1 - levels)
    covariances = independent[:, None] - 2 * scipy.special.owens_t(
        scipy.special.ndtri(levels)[:, None], slopes
    )
    # Correlations about the sample's own mean are too low, by the share that the window spans.
    inflation = (1 + covariances @ weights / independent) / (1 - (1 + weights.sum()) / count)
    # They are also estimates, which widens the bars as Student's t does.
    tail = (1 - confidence) / 2
    widening = scipy.special.stdtrit(count / (1 + weights @ window), tail) / scipy.special.ndtri(
        tail
    )
    size = np.maximum(count / (inflation.clip(min=1) * widening**2) - 1, 1)
    lower, upper = scipy.special.betaincinv(
        levels * size, (1 - levels) * size, [[tail], [1 - tail]]
    )
    return np.rint(lower * count) / count, np.rint(upper * count) / count


def _rank_correlations(positions: Integers, pit: Floats, reach: int) -> tuple[Floats, Floats]:
    """How many pairs of periods lie 1 to `reach` steps apart, and their normal scores' correlation.

    Ranks are used, so that a biased forecast does not pass for a correlated one.
    """
    scores = scipy.special.ndtri((pl.Series(pit).rank().to_numpy() - 0.5) / len(pit))
    present, values = np.zeros((2, positions.max() + 1))
    present[positions], values[positions] = 1, scores / (scores.std() or 1)
    lags = range(1, reach + 1)
    pairs = np.array([present[lag:] @ present[:-lag] for lag in lags])
    products = np.array([values[lag:] @ values[:-lag] for lag in lags])
    return pairs, (products / pairs.clip(min=1)).clip(-0.999, 1)
