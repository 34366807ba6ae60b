"""Gas, coal and CO2: heavy-tailed random walks from the latest quote or future."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl
import scipy

from models.calendar import Month, day_of
from models.history import History
from models.sampling import midpoints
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
from models.scenarios.series import first_known, mean_of_last
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats

_TAIL_DEGREES_OF_FREEDOM = 4
# The exponential of a Student variable has no mean, so moves level off at this factor.
_LARGEST_MOVE = 8.0
_VOLATILITY_HALF_LIFE_MONTHS = 4
_VOLATILITY_PRIOR_MONTHS = 2
# Beyond next month, today's volatility and spot price give way to the long run and the curve.
_LONG_RUN_HALF_LIFE_MONTHS = 4
# Without a future, so much of the gap to the median of the last years closes in the long run.
_REVERSION, _NORMAL_MONTHS = 0.35, 60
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
    "gas_futures has no recent quote for a far month, so its gas rests on today's spot price."
)


@dataclass(frozen=True)
class _Fuel:
    factor: str
    column: str
    source: str
    usual_change: float  # The mean absolute change of the logarithm of the monthly mean.
    long_run_change: float  # What it would have to be to give the widest tenth of yearly changes.
    stand_in: float = np.nan


_GAS = _Fuel("gas", "gas_eur_mwh", "gas_eur_mwh", 0.11, 0.175)
_COAL = _Fuel("coal", "coal_eur_mwh", "coal_usd_t", 0.06, 0.09, STAND_IN_COAL_EUR_MWH)
_CO2 = _Fuel("co2", "co2_eur_t", "co2_eur_t", 0.07, 0.1, STAND_IN_CO2_EUR_T)


@dataclass(frozen=True)
class _Anchor:
    """The best guess of the price, and the day of the timeline on which it held."""

    price: float
    day: float


@dataclass(frozen=True)
class _Period:
    """What is to come of a month, in months from the anchor's day."""

    start: float
    length: float

    @classmethod
    def of(cls, timeline: Timeline, month: Month, anchor: _Anchor) -> "_Period":
        history, first = timeline.history, max(timeline.day_of(month.first_day), timeline.day_count)
        length = 1 - history.elapsed * (month == history.present_month)
        return cls((first - anchor.day) / DAYS_A_MONTH, length)

    @property
    def variance(self) -> float:
        """Of its mean, for a random walk with unit variance a month."""
        return self.start + self.length / 3

    def correlation_with(self, later: "_Period") -> float:
        shared = self.start + self.length / 2
        return min(shared / float(np.sqrt(self.variance * later.variance)), 1)


def simulate(history: History, request: Request) -> Scenarios:
    require_gas(history)
    timeline, month = Timeline.of(history), request.month
    quotes, future = _quotes(timeline), _gas_future(history, month)
    near = 0.5 ** (max(history.lead(month) - 1, 0) / _LONG_RUN_HALF_LIFE_MONTHS)
    columns, shocks, percentiles = {}, {}, {}
    for fuel, past in quotes.items():
        anchor = _latest_price(timeline, past, fuel)
        changes = np.diff(np.log(past.monthly), prepend=np.nan)
        before, delivery = (_Period.of(timeline, each, anchor) for each in (month - 1, month))
        # Consecutive means of the walk differ with variance 2/3, and t(4)'s mean size is 1.
        scale = _volatility(changes, fuel, near) * np.sqrt(delivery.variance / (2 / 3))
        centre = anchor.price
        if fuel is _GAS:
            centre *= _seasonal_rise(timeline, changes, anchor, delivery)
            centre = _gas_median(centre, future, past, scale, near)
        percentiles[fuel.factor] = request.lasting(fuel.factor, before.correlation_with(delivery))
        columns[fuel.column] = centre * _moves(percentiles[fuel.factor], scale)[:, None]
        shocks[fuel.factor] = timeline.by_month(changes)
    warnings = _warnings(timeline, quotes)
    if timeline.steps_to(month) > 2 and future is None:
        warnings += (_NO_FUTURE,)
    return Scenarios(columns, shocks, warnings, percentiles)


def observe(history: History, months: Sequence[Month]) -> list[Columns]:
    timeline = Timeline.of(history, months)
    prices = monthly_fuel_prices(timeline)
    return [timeline.constants(prices, month) for month in months]


def so_far(history: History) -> Columns:
    """The mean of the month's daily quotes, or else the latest price."""
    timeline, hours = Timeline.of(history), history.present_month.hour_count
    return {
        fuel.column: first_known(
            np.full(hours, mean_of_last(past.daily, timeline.days_so_far)),
            _latest_price(timeline, past, fuel).price,
        )
        for fuel, past in _quotes(timeline).items()
    }


def _quotes(timeline: Timeline) -> dict[_Fuel, Quotes]:
    return {_GAS: gas_quotes(timeline), _COAL: coal_quotes(timeline), _CO2: co2_quotes(timeline)}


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


def _seasonal_rise(timeline: Timeline, changes: Floats, anchor: _Anchor, period: _Period) -> float:
    """The usual ratio of the period's price to the price on the anchor's day."""
    angles = 2 * np.pi * timeline.month_days[:-1] / DAYS_A_YEAR
    waves = harmonics(angles, 1)[:, 1:]
    cosine, sine = shrunk_fit(waves, changes, (0, 0), _SEASON_PENALTY)
    middle = anchor.day + DAYS_A_MONTH * (period.start + period.length / 2)
    ends = 2 * np.pi * np.array([anchor.day, middle]) / DAYS_A_YEAR
    # The fit is to monthly changes, so the level is its integral.
    levels = (cosine * np.sin(ends) - sine * np.cos(ends)) * 12 / (2 * np.pi)
    return float(np.exp(levels[1] - levels[0]))


def _gas_future(history: History, month: Month) -> float | None:
    """The price of the freshest, then shortest, recent future that covers the rest of the month."""
    near, today = month <= history.present_month + 1, day_of(history.origin)
    covering = history.gas_futures.with_columns(
        length=pl.col("delivery_end") - pl.col("delivery_start")
    ).filter(
        pl.col("trade_date") >= today - _OLDEST_FUTURE,
        pl.col("delivery_start") <= max(month.first_day, today + timedelta(days=1)),
        pl.col("delivery_end") >= month.last_day,
        pl.col("length") <= (_LONGEST_NEAR_FUTURE if near else _LONGEST_FUTURE),
        pl.col("price_eur_mwh") > 0,
    )
    if covering.is_empty():
        return None
    quote = covering.sort("trade_date", "length", descending=[True, False]).head(1)
    return float(quote["price_eur_mwh"][0])


def _volatility(changes: Floats, fuel: _Fuel, near: float) -> float:
    """The mean absolute monthly change to expect. `near` is the weight of the recent one."""
    recent = shrunk_mean(
        np.abs(changes), fuel.usual_change, _VOLATILITY_PRIOR_MONTHS, _VOLATILITY_HALF_LIFE_MONTHS
    )
    return near * recent + (1 - near) * fuel.long_run_change


def _gas_median(
    spot: float, future: float | None, past: Quotes, scale: float, near: float
) -> float:
    """Far ahead the price is so skewed that a future must be its mean, and not its median."""
    if future is None:
        normal = np.median(past.monthly[np.isfinite(past.monthly)][-_NORMAL_MONTHS:])
        return float(spot * (normal / spot) ** (_REVERSION * (1 - near)))
    skew = _moves(midpoints(200), scale).mean()
    return float(future * (spot / future) ** (near * (1 - _FUTURE_WEIGHT)) / skew ** (1 - near))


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
    so_far=so_far,
)
