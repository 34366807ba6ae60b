"""A GARCH(1,1) recursion that steps from month to month, for each hour of the day.

An hourly recursion forgets its state long before delivery, and its long-run variance is close to
undefined. This one is fitted at the lead at which it is used.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.calendar import Month, hour_of_day
from models.contenders.benchmarks.regression import Regression
from models.contenders.contender import Evidence
from models.errors import FitError
from solvers.arrays import Floats, Integers

MOST_PERSISTENCE = 0.95
# The last month that is finished at an origin lies two before delivery.
_LEAD_MONTHS = 2
_LEAST_VARIANCE = 1e-20


@dataclass(frozen=True)
class MonthlyGarch:
    """The regression's residuals, ready for any values of the recursion's parameters.

    Attributes:
        residuals: Of the hours that have a price.
        weights: Of those hours, adding up to one.
        cells: Where those hours lie in the flattened `news`.
        cells_ahead: The same for the hours to be forecast.
        news: Mean squared residuals by month, up to delivery, and hour of day; NaN if unknown.
        long_run: The residuals' variance, to which the recursion reverts.
    """

    residuals: Floats
    weights: Floats
    cells: Integers
    cells_ahead: Integers
    news: Floats
    long_run: float

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        regression = evidence.shared(Regression.of)
        months = [example.outlook.month for example in evidence.examples]

        def cells_of(month: Month) -> Integers:
            return 24 * (month.ordinal - months[0].ordinal) + hour_of_day(month.hours())

        known = regression.sample.weights > 0
        residuals = regression.residuals[known]
        weights = regression.sample.weights[known] / regression.sample.weights.sum()
        long_run = float(weights @ residuals**2)
        if long_run < _LEAST_VARIANCE:
            raise FitError("The regression leaves no error whose variance could be modelled.")
        cells = np.concatenate([cells_of(month) for month in months])[known]
        ahead = cells_of(evidence.outlook.month)
        counts = np.bincount(cells, minlength=ahead.max() + 1)
        news = np.bincount(cells, residuals**2, len(counts)) / np.where(counts, counts, np.nan)
        return cls(residuals, weights, cells, ahead, news.reshape(-1, 24), long_run)

    def deviations(self, persistence: float, reaction: float) -> tuple[Floats, Floats]:
        """The standard deviations of the past hours and of those ahead.

        In the usual terms, `persistence` is α + β and `reaction` is α / (α + β).
        """
        variance = np.full(self.news.shape, self.long_run)
        for month in range(_LEAD_MONTHS, len(variance)):
            before, news = variance[month - 1], self.news[month - _LEAD_MONTHS]
            updated = np.where(np.isnan(news), before, before + reaction * (news - before))
            variance[month] += persistence * (updated - self.long_run)
        deviation = np.sqrt(variance).ravel()
        return deviation[self.cells], deviation[self.cells_ahead]
