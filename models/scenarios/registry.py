"""All drivers. One that builds on others comes after them."""

from collections.abc import Sequence

import numpy as np

from models.calendar import Month
from models.history import History
from models.scenarios import must_run, outages
from models.scenarios.france import driver as france
from models.scenarios.fuel import driver as fuel
from models.scenarios.hydro import driver as hydro
from models.scenarios.seasons import HOURS_A_WEEK
from models.scenarios.series import first_known, lagged
from models.scenarios.weather import demand, solar, wind
from solvers.arrays import Floats

DRIVERS = {
    driver.name: driver
    for driver in (
        wind.DRIVER,
        solar.DRIVER,
        demand.DRIVER,
        hydro.DRIVER,
        outages.DRIVER,
        must_run.DRIVER,
        fuel.DRIVER,
        france.DRIVER,
    )
}

RISK_FACTORS = tuple(factor for driver in DRIVERS.values() for factor in driver.factors)


def observe(history: History, months: Sequence[Month]) -> dict[Month, dict[str, Floats]]:
    """Every driver's columns as they turned out in finished months."""
    observed: dict[Month, dict[str, Floats]] = {month: {} for month in months}
    for driver in DRIVERS.values():
        for month, columns in zip(months, driver.observe(history, months), strict=True):
            observed[month] |= columns
    return observed


def observe_so_far(history: History) -> dict[str, Floats]:
    """The same for the unfinished month, whose other hours repeat the four weeks before them.

    That makes a whole month for the equilibrium, however few days have passed.
    """
    month, last = history.present_month, history.last_full_month
    before = observe(history, [last])[last]
    columns = {name: np.full(month.hour_count, values.mean()) for name, values in before.items()}
    for driver in DRIVERS.values():
        columns |= driver.so_far(history) if driver.so_far else {}

    def repeated(values: Floats) -> Floats:
        for _ in range(2):
            values = first_known(values, lagged(values, 4 * HOURS_A_WEEK))
        return values[-month.hour_count :]

    return {name: repeated(np.append(before[name], values)) for name, values in columns.items()}
