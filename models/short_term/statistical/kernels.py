"""Tomorrow's prices as a function of the TSO's forecasts, learnt from the last few days."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from models.errors import MissingDataError
from models.short_term.daily_grid import HOURS, PRICE, grids
from models.short_term.task import TSO_FORECASTS, Task
from solvers.arrays import Floats

_WINDOW_DAYS = 7
_FEWEST_HOURS = 4 * HOURS


@dataclass(frozen=True)
class Sample:
    """Hours by row: those of the window that are fully known, and then the 24 to forecast.

    Attributes:
        hours: Counted from the first delivery hour, in clock time.
        inputs: The TSO's forecasts in MW, a column each.
        prices: Of all rows but the last 24.
    """

    hours: Floats
    inputs: Floats
    prices: Floats

    @classmethod
    def of(cls, task: Task, days: int) -> Self:
        columns = grids(task.history.hourly, [PRICE, *TSO_FORECASTS], task.end, days + 1)
        rows = np.column_stack([grid.ravel() for grid in columns])
        known = np.isfinite(rows[:-HOURS]).all(axis=1)
        if known.sum() < _FEWEST_HOURS:
            raise MissingDataError(
                f"The model needs {_FEWEST_HOURS} hours with prices and TSO forecasts in the "
                f"{days} days before {task.first_day}, and there are {known.sum()}. Pull or import "
                "them."
            )
        kept = np.r_[known, np.ones(HOURS, dtype=bool)]
        hours = np.arange(-days * HOURS, HOURS, dtype=np.float64)
        return cls(hours[kept], rows[kept, 1:], rows[:-HOURS, 0][known])


def regress(learner: Callable[[], Any], task: Task) -> Floats:
    """Fits a scikit-learn regressor to standardised inputs and prices."""
    sample = Sample.of(task, _WINDOW_DAYS)
    past = sample.inputs[:-HOURS]
    inputs = (sample.inputs - past.mean(axis=0)) / past.std(axis=0).clip(1)
    centre, spread = sample.prices.mean(), sample.prices.std() or 1.0
    fitted = learner().fit(inputs[:-HOURS], (sample.prices - centre) / spread)
    prices = centre + spread * fitted.predict(inputs[-HOURS:])
    return task.by_hour(prices[None])


# Each default had the lowest third quartile of daily MAE in 2015, out of a small grid.
def linear_svr(cost: float = 0.1) -> Any:
    from sklearn.svm import SVR

    return SVR(kernel="linear", C=cost)


def polynomial_svr(cost: float = 1.0, degree: int = 3, scale: float = 0.03) -> Any:
    from sklearn.svm import SVR

    return SVR(kernel="poly", C=cost, degree=degree, gamma=scale, coef0=1)


def radial_svr(cost: float = 4.0, scale: float = 0.01) -> Any:
    from sklearn.svm import SVR

    return SVR(kernel="rbf", C=cost, gamma=scale)


def polynomial_process(degree: int = 2, scale: float = 0.1) -> Any:
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    kernel = (scale * kernels.DotProduct(scale**-0.5)) ** degree
    return GaussianProcessRegressor(kernel, alpha=1.0, optimizer=None)


def radial_process(scale: float = 0.03) -> Any:
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    return GaussianProcessRegressor(kernels.RBF((2 * scale) ** -0.5), alpha=1.0, optimizer=None)


def nearest_neighbours(count: int = 9) -> Any:
    from sklearn.neighbors import KNeighborsRegressor

    return KNeighborsRegressor(count)
