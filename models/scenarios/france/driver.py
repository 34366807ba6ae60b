"""The French price: a monthly level tied to the cost of gas-fired power, and hours around it."""

from collections.abc import Sequence

import numpy as np

from models.calendar import Month
from models.history import History
from models.scenarios.driver import Columns, Driver, Request, Scenarios
from models.scenarios.france.hours import draw_departures
from models.scenarios.fuel import driver as fuel
from models.scenarios.fuel.quotes import monthly_fuel_prices
from models.scenarios.persistence import MONTHLY_PERSISTENCE, Outlook, persistent_outlook
from models.scenarios.series import first_known, mean_of_last
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats

_COLUMN = "price_fr_eur_mwh"
_CCGT_EFFICIENCY = 0.55
_GAS_CO2_T_PER_MWH = 0.202
_STAND_IN_SHARE_OF_COST = 0.85
# Added to price over cost before the logarithm, so that a very cheap month is not an outlier.
_OFFSET = 0.5
_USUAL_ERROR = 0.14
_LEAST_SHARE_OF_COST = 0.05
# Renewables withdraw below zero, so the price falls only this share as fast from there.
_SLOPE_BELOW_ZERO = 0.1
_CENTRING_STEPS = 4


def gas_power_cost(fuels: Columns) -> Floats:
    return (fuels["gas_eur_mwh"] + _GAS_CO2_T_PER_MWH * fuels["co2_eur_t"]) / _CCGT_EFFICIENCY


def simulate(history: History, request: Request) -> Scenarios:
    timeline = Timeline.of(history)
    prices = timeline.hourly(_COLUMN)
    past_level = timeline.monthly_mean(prices)
    past_cost = gas_power_cost(monthly_fuel_prices(timeline))
    spread = _spread(past_level, past_cost)
    carried = {"france": request.lasting("france", MONTHLY_PERSISTENCE)}
    cost = np.atleast_2d(gas_power_cost(request.upstream)).mean(axis=1, keepdims=True)

    if (problem := timeline.shortfall(spread)) is not None:
        stand_in = Outlook(np.log(_STAND_IN_SHARE_OF_COST + _OFFSET), _USUAL_ERROR, spread)
        warning = (
            f"{_COLUMN} {problem}; {_STAND_IN_SHARE_OF_COST:.0%} of the cost of gas-fired power"
            " stands in for every hour."
        )
        return Scenarios(
            {_COLUMN: _level(stand_in, cost, carried["france"])}, {}, (warning,), carried
        )

    lately = _spread(_level_so_far(timeline, prices), gas_power_cost(fuel.so_far(history)))[0]
    outlook = persistent_outlook(timeline, spread, request.month, _USUAL_ERROR, lately)
    level = _level(outlook, cost, carried["france"])
    hours = np.diff(timeline.month_hours)
    past_departures = prices[: hours.sum()] - np.repeat(past_level, hours)
    past_departures /= np.repeat(_scale(past_level, past_cost), hours)
    departures = _scale(level, cost) * draw_departures(timeline, past_departures, request)
    return Scenarios(
        {_COLUMN: prices_with_mean(level, departures)},
        {"france": timeline.by_month(outlook.errors)},
        carried=carried,
    )


def observe(history: History, months: Sequence[Month]) -> list[Columns]:
    timeline = Timeline.of(history, months)
    prices = timeline.hourly(_COLUMN)
    cost = gas_power_cost(monthly_fuel_prices(timeline))
    levels = first_known(timeline.monthly_mean(prices), _STAND_IN_SHARE_OF_COST * cost)
    return [
        {_COLUMN: first_known(prices[timeline.hour_slice(month)], levels[timeline.index(month)])}
        for month in months
    ]


def so_far(history: History) -> Columns:
    timeline = Timeline.of(history)
    prices = timeline.hourly(_COLUMN)
    if np.isnan(_level_so_far(timeline, prices)):
        return {_COLUMN: _STAND_IN_SHARE_OF_COST * gas_power_cost(fuel.so_far(history))}
    return {_COLUMN: timeline.so_far(prices)}


def prices_with_mean(level: Floats, departures: Floats) -> Floats:
    """Shifts each draw's departures until, flattened below zero, they average to its level."""
    latent = level + departures - departures.mean(axis=1, keepdims=True)
    for _ in range(_CENTRING_STEPS):
        slopes = np.where(latent < 0, _SLOPE_BELOW_ZERO, 1)
        excess = (slopes * latent).mean(axis=1, keepdims=True) - level
        latent -= excess / slopes.mean(axis=1, keepdims=True)
    return np.asarray(np.where(latent < 0, _SLOPE_BELOW_ZERO * latent, latent), dtype=np.float64)


def _level_so_far(timeline: Timeline, prices: Floats) -> float:
    return mean_of_last(prices, len(prices) - timeline.month_hours[-1])


def _spread(level: Floats | float, cost: Floats) -> Floats:
    return np.log(np.maximum(level / cost, _LEAST_SHARE_OF_COST) + _OFFSET)


def _level(outlook: Outlook, cost: Floats, percentiles: Floats) -> Floats:
    share = np.exp(outlook.quantiles(percentiles)) - _OFFSET
    return np.asarray(cost * np.maximum(share, _LEAST_SHARE_OF_COST)[:, None], dtype=np.float64)


def _scale(level: Floats, cost: Floats) -> Floats:
    """The unit of hourly swings, which last in a cheap month because gas still sets the peaks."""
    return (np.maximum(level, 0) + cost) / 2


DRIVER = Driver(
    name="france",
    description=(
        "The French price: a persistent, seasonal multiple of the cost of gas-fired power, with the"
        " hourly shape of recent seasons and daily swings that follow Spanish wind and sun."
    ),
    factors=("france",),
    columns={_COLUMN: "Day-ahead price in France"},
    simulate=simulate,
    observe=observe,
    needs=("fuel", "wind", "solar"),
    so_far=so_far,
)
