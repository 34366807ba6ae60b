"""Box-Cox prices on demand, with the paper's noise, fitted by conditional least squares.

    (1 − φL)(1 − ΦL²⁴)(1 − ΨL¹⁶⁸)(price − constant − gain × demand) = (1 + θ₁L²⁴ + θ₂L⁴⁸) shock

A state-space fit would carry 193 states through every hour, where three short filters do.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.contenders.benchmarks.seasonal_arima import filtered
from models.errors import FitError, MissingDataError
from models.scenarios.seasons import HOURS_A_WEEK
from models.short_term.box_cox import box_cox, inverse_box_cox
from models.short_term.daily_grid import HOURS
from models.short_term.neural.expected import expected
from models.short_term.task import Task
from solvers.arrays import Floats

_TRAINING_DAYS, _FEWEST_DAYS = 182, 42
_BURN_IN = 2 * HOURS_A_WEEK
_LARGEST_ROOT = 0.999
_LEAST_SHIFTED_PRICE_EUR_MWH = 10.0
_POWERS = np.linspace(0.25, 1, 4)


@dataclass(frozen=True)
class Sarimax:
    """The moving average is given by its reflection coefficients, to keep it invertible."""

    constant: float
    gain: float
    hourly_ar: float
    daily_ar: float
    weekly_ar: float
    first_reflection: float
    second_reflection: float

    @classmethod
    def fit(cls, response: Floats, driver: Floats) -> Self:
        from scipy.optimize import least_squares

        def shocks(parameters: Floats) -> Floats:
            return cls(*parameters).shocks(response, driver)[_BURN_IN:]

        # Near a unit root the constant is barely defined, so it is held near the standardised mean.
        limits = np.array([1.0, np.inf, *[_LARGEST_ROOT] * 5])
        start = [0.0, 0.5, 0.9, 0.9, 0.1, -0.7, -0.1]
        fit = least_squares(shocks, start, bounds=(-limits, limits), ftol=1e-4)
        if not fit.success:
            raise FitError(f"The SARIMAX model did not converge: {fit.message}")
        return cls(*fit.x)

    def shocks(self, response: Floats, driver: Floats) -> Floats:
        series = response - self.constant - self.gain * driver
        for period, autoregression, moving_average in self._factors():
            series = filtered(series, period, autoregression, moving_average)
        return series

    def continued(self, response: Floats, driver: Floats) -> Floats:
        """The expected response in the hours by which the driver is longer."""
        known = len(response)
        series = np.pad(self.shocks(response, driver[:known]), (0, len(driver) - known))
        for period, autoregression, moving_average in self._factors():
            series = filtered(series, period, moving_average, autoregression)
        return (series + self.constant + self.gain * driver)[known:]

    def _factors(self) -> list[tuple[int, list[float], list[float]]]:
        first, second = self.first_reflection, self.second_reflection
        return [
            (1, [1, -self.hourly_ar], [1]),
            (HOURS, [1, -self.daily_ar], [1, first * (1 + second), second]),
            (HOURS_A_WEEK, [1, -self.weekly_ar], [1]),
        ]


def sarimax(task: Task) -> Floats:
    from scipy.stats import boxcox_llf

    ahead, end = task.day_count, task.end
    prices = task.recent_prices(_TRAINING_DAYS, _FEWEST_DAYS).ravel()
    demand = expected(task.history, "demand", end, len(prices) // HOURS + ahead).ravel()
    covered = np.isfinite(demand)
    prices, demand = prices[covered[: len(prices)]], demand[covered]
    if len(prices) < _FEWEST_DAYS * HOURS:
        raise MissingDataError(
            f"The model needs {_FEWEST_DAYS} days of Spanish demand before {task.first_day}. "
            "Pull or import earlier demand."
        )
    # Box-Cox needs positive values, and a small power would make much of prices near zero.
    shift = max(_LEAST_SHIFTED_PRICE_EUR_MWH - prices.min(), 0)
    if np.ptp(prices) == 0 or np.ptp(demand) == 0:
        raise FitError("The SARIMAX model cannot be fitted to a constant price or demand.")
    power = max(_POWERS, key=lambda power: boxcox_llf(power, prices + shift))
    transformed = box_cox(prices + shift, power)
    centre, deviation = transformed.mean(), transformed.std()
    response, driver = (transformed - centre) / deviation, (demand - demand.mean()) / demand.std()
    model = Sarimax.fit(response, driver[: len(response)])
    forecast = centre + deviation * model.continued(response, driver)
    grid = (inverse_box_cox(forecast, power) - shift).reshape(ahead, HOURS)
    return task.by_hour(grid)
