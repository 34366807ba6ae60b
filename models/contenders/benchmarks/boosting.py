"""The modern rival: boosted quantile trees, calibrated on months that they have not seen.

Trees cannot extrapolate, so they start from the linear regression. They can tell months apart and
learn each one's luck, so their bands are corrected by their errors in held-out months.
"""

import numpy as np

from models.contenders.benchmarks.bounds import all_percentiles, bounded
from models.contenders.benchmarks.features import features
from models.contenders.benchmarks.regression import Regression
from models.contenders.contender import Contender, Evidence
from models.errors import FitError
from models.forecast import LEVELS, Forecast
from solvers.arrays import Floats, Integers

_FITTED_LEVELS = np.array([0.1, 0.5, 0.9])
_FOLDS = 3
_LONGEST_BLOCK_MONTHS = 3
# Neighbouring hours say much the same, so a sample of them loses little.
_MOST_ROWS = 6000


def _forecast(evidence: Evidence) -> Forecast:
    history, examples = evidence.history, evidence.examples
    regression = evidence.shared(Regression.of)
    rows = _sampled(regression.sample.weights)
    past = np.vstack([features(history, example.outlook) for example in examples])[rows]
    ahead = features(history, evidence.outlook)
    errors = regression.residuals[rows]
    folds = _folds(np.repeat(range(len(examples)), [len(e.actual) for e in examples])[rows])

    held_out = np.empty((len(rows), len(LEVELS)))
    forecast = np.zeros((len(ahead), len(LEVELS)))
    for fold in range(_FOLDS):
        seen = folds != fold
        unseen = np.vstack([ahead, past[~seen]])
        percentiles = _boosted(past[seen], errors[seen], unseen)
        forecast += percentiles[: len(ahead)] / _FOLDS
        held_out[~seen] = percentiles[len(ahead) :]
    corrections = [
        np.quantile(errors - predicted, level)
        for predicted, level in zip(held_out.T, LEVELS, strict=True)
    ]
    quantiles = regression.mean[:, None] + forecast + corrections
    return bounded(evidence.outlook.unit * quantiles, evidence)


def _sampled(weights: Floats) -> Integers:
    """Rows drawn in proportion to their weights, which is much faster than a weighted fit."""
    count = min(_MOST_ROWS, int(np.count_nonzero(weights)))
    return np.random.default_rng(0).choice(len(weights), count, p=weights / weights.sum())


def _folds(months: Integers) -> Integers:
    """Deals out blocks of months in turn, because neighbouring months share their errors."""
    distinct, ranks = np.unique(months, return_inverse=True)
    if len(distinct) < _FOLDS:
        raise FitError(f"Boosting needs {_FOLDS} months with prices, and has {len(distinct)}.")
    return ranks // min(_LONGEST_BLOCK_MONTHS, len(distinct) // _FOLDS) % _FOLDS


def _boosted(inputs: Floats, response: Floats, unseen: Floats) -> Floats:
    from sklearn.ensemble import HistGradientBoostingRegressor

    present = np.isfinite(inputs).any(axis=0)
    quantiles = [
        HistGradientBoostingRegressor(
            loss="quantile",
            quantile=level,
            max_iter=40,
            max_leaf_nodes=8,
            min_samples_leaf=len(response) // 25 + 1,
            max_features=0.4,
            max_bins=32,
            early_stopping=False,
            random_state=0,
        )
        .fit(inputs[:, present], response)
        .predict(unseen[:, present])
        for level in _FITTED_LEVELS
    ]
    return all_percentiles(_FITTED_LEVELS, np.column_stack(quantiles))


BOOSTING = Contender(
    "boosting", "Gradient-boosted quantiles of prices, weather, fuel and reservoirs", _forecast
)
