"""BM3: the regression with indirect-GARCH CAViaR errors (3.17, 3.18).

A quantile whose square follows a GARCH recursion is a multiple of that recursion's deviation. The
best multiple has a closed form, which leaves two parameters. The loss is not convex in them, so
they are searched on a grid, for each level by itself.
"""

from itertools import product

import numpy as np

from models.contenders.benchmarks.bounds import bounded
from models.contenders.benchmarks.monthly_garch import MOST_PERSISTENCE, MonthlyGarch
from models.contenders.benchmarks.regression import Regression
from models.contenders.contender import Contender, Evidence
from models.forecast import LEVELS, Forecast
from solvers.arrays import Floats

_GRID = ((0.0, 0.0), *product((0.2, 0.4, 0.6, 0.8, MOST_PERSISTENCE), (0.1, 0.25, 0.5, 1.0)))


def best_multiples(errors: Floats, scales: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """For each level, the multiple of `scales` with the least pinball loss, and that loss."""
    order = np.argsort(errors / scales)
    ratios, masses = (errors / scales)[order], (weights * scales)[order]
    mass, moment = masses.cumsum(), (masses * ratios).cumsum()
    rank = np.searchsorted(mass, LEVELS * mass[-1])
    multiples = ratios[rank]
    losses = LEVELS * (moment[-1] - multiples * mass[-1]) - (moment[rank] - multiples * mass[rank])
    return multiples, losses


def _forecast(evidence: Evidence) -> Forecast:
    garch = evidence.shared(MonthlyGarch.of)
    errors = np.zeros((len(garch.cells_ahead), len(LEVELS)))
    least = np.full(len(LEVELS), np.inf)
    for persistence, reaction in _GRID:
        past, ahead = garch.deviations(persistence, reaction)
        multiples, losses = best_multiples(garch.residuals, past, garch.weights)
        errors = np.where(losses < least, np.outer(ahead, multiples), errors)
        least = np.minimum(least, losses)
    mean = evidence.shared(Regression.of).mean
    return bounded(evidence.outlook.unit * (mean[:, None] + errors), evidence)


BM3 = Contender("bm3", "Lagged price and net demand, with CAViaR errors", _forecast)
