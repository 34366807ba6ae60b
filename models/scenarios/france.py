"""The French price: a monthly level tied to the cost of gas-fired power, and hours around it."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from models.calendar import Month
from models.history import History
from models.scenarios.driver import Columns, Driver, Request, Scenarios
from models.scenarios.fuel_prices import monthly_fuel_prices
from models.scenarios.timeline import Timeline, first_known
from solvers.arrays import Floats

CCGT_EFFICIENCY = 0.55
GAS_CO2_T_PER_MWH = 0.202
STAND_IN_SHARE_OF_COST = 0.85


def gas_power_cost(fuel: Columns) -> Floats:
    return (fuel["gas_eur_mwh"] + GAS_CO2_T_PER_MWH * fuel["co2_eur_t"]) / CCGT_EFFICIENCY


def simulate(history: History, request: Request) -> Scenarios:
    share = STAND_IN_SHARE_OF_COST * np.exp(0.25 * ndtri(request.percentiles["france"]))
    return Scenarios({"price_fr_eur_mwh": share[:, None] * gas_power_cost(request.upstream)})


def observe(history: History, months: Sequence[Month]) -> list[Columns]:
    timeline = Timeline.of(history, months)
    prices = timeline.hourly("price_fr_eur_mwh")
    cost = gas_power_cost(monthly_fuel_prices(timeline))
    levels = first_known(timeline.monthly_mean(prices), STAND_IN_SHARE_OF_COST * cost)
    return [
        {"price_fr_eur_mwh": first_known(prices[timeline.hour_slice(m)], levels[timeline.index(m)])}
        for m in months
    ]


DRIVER = Driver(
    name="france",
    description="The hourly French price, tied to the cost of gas-fired power.",
    factors=("france",),
    columns={"price_fr_eur_mwh": "Day-ahead price in France"},
    simulate=simulate,
    observe=observe,
    needs=("fuel", "wind", "solar"),
)
