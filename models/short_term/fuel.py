"""Fuel prices and a combined cycle's cost on each delivery day, as known at that day's origin."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from models.history import History
from models.market.costs import reference_cost
from models.market.rules import Rule
from models.market.terms import terms_on
from models.scenarios.fuel.quotes import (
    STAND_IN_CO2_EUR_T,
    co2_quotes,
    gas_quotes,
    monthly_fuel_prices,
)
from models.scenarios.series import first_known, held
from models.scenarios.timeline import STALE_AFTER_MONTHS, Timeline
from models.short_term.task import origin_of
from solvers.arrays import Floats

# A quote is known at the end of its day, and the origin is the morning before delivery.
_QUOTE_AGE_DAYS = 2
_GAS_QUOTE_LASTS_DAYS = 14


def fuel_prices(
    history: History, end: date, days: int, *, spliced: bool = False
) -> dict[str, Floats]:
    """By column name, for the `days` days before `end`. Days still to come keep the last prices.

    Gas is the last daily quote, or else the European mean of a recent month, or else NaN.
    `spliced` moves those means to the level of the daily quotes. That suits a window of many
    years, but a past day's price then changes from one origin to the next.
    """
    timeline = Timeline.of(history)
    delivery = timeline.day_of(end) - days + np.arange(days)
    quoted = (delivery - _QUOTE_AGE_DAYS).clip(0, timeline.day_count - 1)
    ended_month = (timeline.month_days[1:].searchsorted(quoted + 1, "right") - 1).clip(0)
    gas = gas_quotes(timeline)
    gas_means = gas.monthly if spliced else timeline.monthly("gas_europe_eur_mwh")
    return {
        "gas_eur_mwh": first_known(
            _carried(gas.daily, _GAS_QUOTE_LASTS_DAYS)[quoted],
            _carried(gas_means, STALE_AFTER_MONTHS - 1)[ended_month],
        ),
        "coal_eur_mwh": monthly_fuel_prices(timeline)["coal_eur_mwh"][ended_month],
        "co2_eur_t": held(co2_quotes(timeline).daily, STAND_IN_CO2_EUR_T)[quoted],
    }


def gas_plant_costs(
    history: History, end: date, days: int, rules: tuple[Rule, ...] = (), *, spliced: bool = False
) -> Floats:
    """At those prices, under each day's taxes and gas cap. The last day is tomorrow at latest."""
    prices = fuel_prices(history, end, days, spliced=spliced)
    delivery = (end - timedelta(days=back) for back in range(days, 0, -1))
    by_day = zip(delivery, prices["gas_eur_mwh"], prices["co2_eur_t"], strict=True)
    return np.array(
        [
            reference_cost({"gas": gas, "co2": co2}, terms_on(day, origin_of(day), rules))
            for day, gas, co2 in by_day
        ]
    )


def _carried(values: Floats, steps: int) -> Floats:
    """Each value also fills up to `steps` unknown ones after it."""
    return pl.Series(values, nan_to_null=True).forward_fill(steps).to_numpy()
