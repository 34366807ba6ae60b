"""All drivers. One that builds on others comes after them."""

from collections.abc import Sequence

from models.calendar import Month
from models.history import History
from models.scenarios import must_run, outages
from models.scenarios.france import driver as france
from models.scenarios.fuel import driver as fuel
from models.scenarios.hydro import driver as hydro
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
