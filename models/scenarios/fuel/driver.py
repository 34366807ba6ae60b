"""Gas, coal and CO2: heavy-tailed random walks from the latest quote or future."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl
import scipy

from models.calendar import Month, day_of
from models.history import History
from models.scenarios.driver import Columns, Driver, Request, Scenarios
from models.scenarios.fuel.quotes import (
    STAND_IN_CO2_EUR_T,
    STAND_IN_COAL_EUR_MWH,
    STAND_IN_USD_PER_EUR,
    Quotes,
    co2_quotes,
    coal_quotes,
    dollar_rates,
    gas_quotes,
    monthly_fuel_prices,
)
from models.scenarios.fuel.required import require_gas
from models.scenarios.regression import shrunk_fit, shrunk_mean
from models.scenarios.seasons import DAYS_A_MONTH, DAYS_A_YEAR, harmonics
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats

_TAIL_DEGREES_OF_FREEDOM = 4
# The exponential of a Student variable has no mean, so moves level off at this factor.
_LARGEST_MOVE = 8.0
_VOLATILITY_HALF_LIFE_MONTHS = 4
_VOLATILITY_PRIOR_MONTHS = 2
# A month ends beyond its own mean, by about this share of the mean's last change.
_MOMENTUM = 0.4
_SPOT_DAYS = 3
_OLDEST_FUTURE = timedelta(days=7)
# Near months follow the spot price more closely than they follow a whole year's future.
_LONGEST_NEAR_FUTURE, _LONGEST_FUTURE = timedelta(days=184), timedelta(days=366)
# Futures carry a premium over the spot price that follows, so the spot keeps a say.
_FUTURE_WEIGHT = 0.75
_SEASON_PENALTY = 12
_NO_FUTURE = (
    "gas_futures has no recent quote that covers the month, so gas stays around today's spot price."
)


@dataclass(frozen=True)
class _Fuel:
    factor: str
    column: str
    source: str
    usual_change: float  # The mean absolute change of the logarithm of the monthly mean.
    stand_in: float = np.nan


_GAS = _Fuel("gas", "gas_eur_mwh", "gas_eur_mwh", 0.11)
_COAL = _Fuel("coal", "coal_eur_mwh", "coal_usd_t", 0.06, STAND_IN_COAL_EUR_MWH)
_CO2 = _Fuel("co2", "co2_eur_t", "co2_eur_t", 0.07, STAND_IN_CO2_EUR_T)


@dataclass(frozen=True)
class _Anchor:
    """The best guess of the price, and the day of the timeline on which it held."""

    price: float
    day: float


def simulate(history: History, request: Request) -> Scenarios:
    require_gas(history)
    timeline = Timeline.of(history)
    quotes = {
        _GAS: gas_quotes(timeline),
        _COAL: coal_quotes(timeline),
        _CO2: co2_quotes(timeline),
    }
    columns, shocks = {}, {}
    for fuel, past in quotes.items():
        anchor = _latest_price(timeline, past, fuel)
        changes = np.diff(np.log(past.monthly), prepend=np.nan)
        centre = anchor.price
        if fuel is _GAS:
            centre *= _seasonal_rise(timeline, changes, anchor, request.month)
            if (future := _gas_future(history, request.month)) is not None:
                centre = future**_FUTURE_WEIGHT * centre ** (1 - _FUTURE_WEIGHT)
        days_ahead = timeline.day_of(request.month.first_day) - anchor.day
        scale = _scale(changes, fuel, days_ahead / DAYS_A_MONTH)
        columns[fuel.column] = centre * _moves(request.percentiles[fuel.factor], scale)[:, None]
        shocks[fuel.factor] = timeline.by_month(changes)
    warnings = _warnings(timeline, quotes)
    if timeline.steps_to(request.month) > 2 and _gas_future(history, request.month) is None:
        warnings += (_NO_FUTURE,)
    return Scenarios(columns, shocks, warnings)


def observe(history: History, months: Sequence[Month]) -> list[Columns]:
    timeline = Timeline.of(history, months)
    prices = monthly_fuel_prices(timeline)
    return [timeline.constants(prices, month) for month in months]


def _latest_price(timeline: Timeline, past: Quotes, fuel: _Fuel) -> _Anchor:
    """The last daily quotes, unless a monthly mean is fresher."""
    days = np.flatnonzero(np.isfinite(past.daily))
    months = np.flatnonzero(np.isfinite(past.monthly))
    if len(months) == 0:
        return _Anchor(fuel.stand_in, timeline.day_count)
    last = months[-1]
    monthly_day = timeline.month_days[last : last + 2].mean()
    if len(days) > 0 and days[-1] >= monthly_day:
        latest = days[days > days[-1] - _SPOT_DAYS]
        return _Anchor(float(np.median(past.daily[latest])), float(latest.mean()))
    change = past.monthly[last] / past.monthly[last - 1]
    trending = np.isfinite(change) and timeline.shortfall(past.monthly) is None
    return _Anchor(past.monthly[last] * (change**_MOMENTUM if trending else 1), monthly_day)


def _seasonal_rise(timeline: Timeline, changes: Floats, anchor: _Anchor, month: Month) -> float:
    """The usual ratio of the month's price to the price on the anchor's day."""
    angles = 2 * np.pi * timeline.month_days[:-1] / DAYS_A_YEAR
    waves = harmonics(angles, 1)[:, 1:]
    cosine, sine = shrunk_fit(waves, changes, (0, 0), _SEASON_PENALTY)
    middle = timeline.day_of(month.first_day) + DAYS_A_MONTH / 2
    ends = 2 * np.pi * np.array([anchor.day, middle]) / DAYS_A_YEAR
    # The fit is to monthly changes, so the level is its integral.
    levels = (cosine * np.sin(ends) - sine * np.cos(ends)) * 12 / (2 * np.pi)
    return float(np.exp(levels[1] - levels[0]))


def _gas_future(history: History, month: Month) -> float | None:
    """The price of the freshest, then shortest, recent future that covers the month."""
    near = month <= Month.containing(history.origin) + 1
    covering = history.gas_futures.with_columns(
        length=pl.col("delivery_end") - pl.col("delivery_start")
    ).filter(
        pl.col("trade_date") >= day_of(history.origin) - _OLDEST_FUTURE,
        pl.col("delivery_start") <= month.first_day,
        pl.col("delivery_end") >= month.last_day,
        pl.col("length") <= (_LONGEST_NEAR_FUTURE if near else _LONGEST_FUTURE),
        pl.col("price_eur_mwh") > 0,
    )
    if covering.is_empty():
        return None
    quote = covering.sort("trade_date", "length", descending=[True, False]).head(1)
    return float(quote["price_eur_mwh"][0])


def _scale(changes: Floats, fuel: _Fuel, months_ahead: float) -> float:
    """The Student scale of the log price's mean over a month that starts `months_ahead`."""
    recent_change = shrunk_mean(
        np.abs(changes), fuel.usual_change, _VOLATILITY_PRIOR_MONTHS, _VOLATILITY_HALF_LIFE_MONTHS
    )
    # For a walk with unit variance a month, a month's mean adds 1/3 to the variance at its start,
    # and consecutive means differ with variance 2/3. The mean absolute value of t(4) is 1.
    return float(recent_change * np.sqrt((max(months_ahead, 0) + 1 / 3) / (2 / 3)))


def _moves(percentiles: Floats, scale: float) -> Floats:
    limit = np.log(_LARGEST_MOVE)
    moves = scale * scipy.special.stdtrit(_TAIL_DEGREES_OF_FREEDOM, percentiles)
    return np.asarray(np.exp(limit * np.tanh(moves / limit)), dtype=np.float64)


def _warnings(timeline: Timeline, quotes: dict[_Fuel, Quotes]) -> tuple[str, ...]:
    warnings = []
    for fuel in (_COAL, _CO2):
        monthly = quotes[fuel].monthly
        if (problem := timeline.shortfall(monthly)) is not None:
            known = np.isfinite(monthly).any()
            stand_in = "its last value" if known else f"{fuel.column} = {fuel.stand_in:g}"
            warnings.append(f"{fuel.source} {problem}; {stand_in} stands in.")
    dollar = dollar_rates(timeline)
    if np.isfinite(quotes[_COAL].monthly).any() and (problem := timeline.shortfall(dollar)):
        known = np.isfinite(dollar).any()
        stand_in = "its last value" if known else f"{STAND_IN_USD_PER_EUR:g}"
        warnings.append(f"usd_per_eur {problem}; {stand_in} stands in.")
    return tuple(warnings)


DRIVER = Driver(
    name="fuel",
    description=(
        "Monthly gas, coal and CO2 prices: heavy-tailed moves from the latest quote or gas future,"
        " with a volatility that follows the last few months."
    ),
    factors=("gas", "coal", "co2"),
    columns={
        "gas_eur_mwh": "The month's mean Iberian gas price",
        "coal_eur_mwh": "The month's mean coal price, per MWh of heat",
        "co2_eur_t": "The month's mean price of an emission allowance",
    },
    simulate=simulate,
    observe=observe,
)
