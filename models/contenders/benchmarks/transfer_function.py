"""Price on demand with seasonal ARIMA noise, under four models of the variance (2.20 to 2.23).

A model fitted one hour ahead misjudges its errors a thousand hours ahead. So it says only how the
variance moves. The errors' size and shape come from its own forecasts of earlier months.
"""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import polars as pl

from models.calendar import Month, hour_of_day, local
from models.contenders.benchmarks.bounds import bounded
from models.contenders.benchmarks.recent import PRICE
from models.contenders.benchmarks.seasonal_arima import BURN_IN, DAY, WEEK, SeasonalArima
from models.contenders.benchmarks.volatility import Process, variance_forecasts
from models.contenders.contender import Contender, Evidence
from models.errors import FitError, MissingDataError
from models.forecast import LEVELS, Forecast
from models.history import History
from solvers.arrays import Floats, Integers

_DEMAND = "demand_es_mw"
_WINDOW_MONTHS = 36
_SHORTEST_WINDOW = 40 * WEEK
_REHEARSAL_STEP_DAYS = 28
_LOWEST_SCALE_EUR_MWH = 10.0
_LEAST_SHOCK = 1e-9


@dataclass(frozen=True)
class _Fit:
    """The conditional mean that the four benchmarks share, in terms of asinh(price / scale).

    Attributes:
        leads: For each hour of delivery, its place among the hours that follow the data.
        centre: The forecast of those hours.
        daily_shocks: Each day's root mean square of the shocks, with the sign of their sum.
        rehearsals: The errors at the same leads, by the number of daily shocks then known.
    """

    model: SeasonalArima
    scale: float
    leads: Integers
    centre: Floats
    daily_shocks: Floats
    rehearsals: dict[int, Floats]

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        outlook = evidence.outlook
        first_hour, prices, demand = _clock_series(evidence.history, outlook.month)
        # Like a logarithm above the usual price, and like a straight line around zero.
        scale = max(float(np.median(np.abs(prices))), _LOWEST_SCALE_EUR_MWH)
        response, driver = np.arcsinh(prices / scale), np.log(demand)
        model = SeasonalArima.fit(response, driver)
        noise = response - model.gain * driver
        shocks = model.shocks(noise)[BURN_IN:].reshape(-1, DAY)
        if shocks.std() < _LEAST_SHOCK:
            raise FitError("The prices leave no error whose variance could be modelled.")

        leads = _clock_hours(outlook.month.hours()) - first_hour - len(noise)
        horizon = int(leads[-1]) + 1
        expected_demand = np.log(outlook.drivers[_DEMAND]["mean"])
        centre = model.continued(noise, horizon)[leads] + model.gain * expected_demand

        rehearsals = {}
        for days in range(
            len(shocks) - horizon // DAY, _REHEARSAL_STEP_DAYS, -_REHEARSAL_STEP_DAYS
        ):
            known, later = np.split(noise, [BURN_IN + DAY * days])
            rehearsals[days] = later[leads] - model.continued(known, horizon)[leads]
        if not rehearsals:
            raise MissingDataError(f"The prices end too long before {outlook.month}.")
        daily = np.copysign(np.sqrt(np.mean(shocks**2, axis=1)), shocks.sum(axis=1))
        return cls(model, scale, leads, centre, daily, rehearsals)


def _forecast(process: Process, evidence: Evidence) -> Forecast:
    fit = evidence.shared(_Fit.of)
    origins = [*fit.rehearsals, len(fit.daily_shocks)]
    variances = variance_forecasts(process, fit.daily_shocks, origins, fit.leads[-1] // DAY + 1)
    *past, ahead = (
        np.sqrt(fit.model.error_variances(daily.repeat(DAY))[fit.leads]) for daily in variances
    )
    errors = np.array(list(fit.rehearsals.values())) / past
    # A trend in the window is no reason to expect the same bias again.
    shape = np.quantile(errors - np.median(errors), LEVELS)
    return bounded(fit.scale * np.sinh(fit.centre[:, None] + np.outer(ahead, shape)), evidence)


def _clock_hours(times: pl.Series) -> Integers:
    """Hours since 1970 on the wall clock, which the seasons follow when the clocks change."""
    days: Integers = local(times).dt.date().cast(pl.Int64).to_numpy()
    return DAY * days + hour_of_day(times)


def _clock_series(history: History, month: Month) -> tuple[int, Floats, Floats]:
    """The first clock hour, then prices and demand in whole days without gaps."""
    rows = history.hourly.select("time", PRICE, _DEMAND).filter(
        pl.col("time").is_between((month - _WINDOW_MONTHS).origin, month.origin, "left"),
        pl.col(PRICE).is_not_null(),
        pl.col(_DEMAND) > 0,
    )
    if len(rows) < _SHORTEST_WINDOW:
        raise MissingDataError(
            f"The transfer function needs {_SHORTEST_WINDOW // WEEK} weeks of prices and demand"
            f" before the origin of {month}, and has {len(rows) // WEEK}."
        )
    hours = _clock_hours(rows["time"])
    first, end = hours[0] // DAY * DAY, (hours[-1] // DAY + 1) * DAY
    grid = pl.DataFrame({"hour": np.arange(first, end)}).join(
        rows.with_columns(hour=hours).unique("hour", keep="first"),
        on="hour",
        how="left",
        maintain_order="left",
    )
    # A gap repeats the same hour of the nearest earlier week.
    filled = grid.select(
        pl.col(PRICE, _DEMAND).forward_fill().backward_fill().over(pl.col("hour") % WEEK)
    ).fill_null(strategy="mean")
    return int(first), filled[PRICE].to_numpy(), filled[_DEMAND].to_numpy()


def _contender(process: Process) -> Contender:
    variance = process if process == "constant" else process.upper()
    return Contender(
        f"tf_{process}",
        f"Transfer function of demand with seasonal ARIMA noise and {variance} variance",
        partial(_forecast, process),
    )


TRANSFER_FUNCTIONS = (
    _contender("constant"),
    _contender("garch"),
    _contender("egarch"),
    _contender("aparch"),
)
