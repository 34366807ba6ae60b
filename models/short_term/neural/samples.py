"""The network's inputs and targets in the training, validation and forecast periods.

Past days are cut into runs as long as the horizon, and each sees only the prices before its run.
Prices are measured from the mean of the last week known, so that last year's still teach.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.calendar import DayType
from models.errors import MissingDataError
from models.short_term.daily_grid import HOURS, PRICE, calendar_of, day_grid
from models.short_term.neural.dispatch import dispatch_prices
from models.short_term.neural.expected import QUANTITIES, expected
from models.short_term.task import Task
from solvers.arrays import Booleans, Floats, Integers

PAPER_INPUTS = (
    *("last_day", "day_before_last", "week_before", "two_weeks_before"),
    *("demand", "wind", "solar", "holiday", "saturday", "dispatch"),
)
ADDED_INPUTS = (
    *("last_hour", "last_day_mean", "last_week_profile", "hour", "lead", "dispatch_change"),
    *("net_demand_on_last_hour", "net_demand_on_last_day", "net_demand_on_last_week"),
)
DISPATCH_INPUTS = ("dispatch", "dispatch_change")

_YEAR, _WINDOW, _WEEK = 365, 30, 7
_LEAD_IN = 3 * _WEEK
_FEWEST_TRAINING_DAYS = 14
_LEAST_SPREAD_EUR_MWH = 5.0


@dataclass(frozen=True)
class Sample:
    """Standardised inputs as (input, hour), and the target of each hour."""

    inputs: Floats
    targets: Floats


@dataclass(frozen=True)
class Samples:
    """An upcoming price is `level + unit × output`. `known` is training and validation together."""

    training: Sample
    validation: Sample
    known: Sample
    upcoming: Floats
    level: float
    unit: float


def training_days(horizon_days: int) -> Integers:
    """Counted from the first delivery day; the validation period follows the last of them.

    They are the 30 days before the validation period, the same a year earlier, and the 30 after
    those, which show how that season went on.
    """
    latest = np.arange(-_WINDOW, 0) - horizon_days
    return np.concatenate([latest - _YEAR, latest - _YEAR + _WINDOW, latest])


def samples_of(task: Task, names: Sequence[str]) -> Samples:
    """Hours with no price or input are left out, so a history may be shorter than a year."""
    ahead, end = task.day_count, task.end
    offsets = np.concatenate([training_days(ahead), np.arange(-ahead, ahead)])
    past = _LEAD_IN - int(offsets[0])
    days, last = past + offsets, past + offsets - offsets % ahead - 1
    prices = task.recent_prices(past, _LEAD_IN + _FEWEST_TRAINING_DAYS)
    prices = np.pad(prices, ((past - len(prices), ahead), (0, 0)), constant_values=np.nan)
    level = _days_up_to(prices, last, _WEEK).mean(axis=(1, 2))[:, None]
    spread = _days_up_to(prices, last, 2 * _WEEK).std(axis=(1, 2))[:, None]
    # Swings grow with the recent spread, but less than in proportion.
    unit = np.sqrt(np.maximum(spread, _LEAST_SPREAD_EUR_MWH))

    in_euros = _earlier_prices(prices, days, last)
    others = _drivers(task, days, last)
    if set(names) & set(DISPATCH_INPUTS):
        wanted = np.isin(np.arange(len(prices)), [days, last])
        dispatch = dispatch_prices(task.history, end, len(prices), wanted, task.rules)
        in_euros["dispatch"] = dispatch[days]
        others["dispatch_change"] = (dispatch[days] - dispatch[last]) / unit
    columns = others | {name: (values - level) / unit for name, values in in_euros.items()}
    inputs = np.stack([np.broadcast_to(columns[name], (len(days), HOURS)) for name in names])
    targets = (day_grid(task.history, PRICE, end, len(prices))[days] - level) / unit

    complete = np.isfinite(inputs).all(axis=0)
    known = complete & np.isfinite(targets) & (offsets < 0)[:, None]
    validation = known & (offsets >= -ahead)[:, None]
    training = known & ~validation
    if training.sum() < _FEWEST_TRAINING_DAYS * HOURS or not complete[-2 * ahead :].all():
        raise MissingDataError(
            f"The network needs about two months of prices, demand and generation before "
            f"{task.first_day}. Pull or import them."
        )
    inputs, deviation = _standardised(inputs, known), float(targets[known].std()) or 1.0

    def sample(hours: Booleans) -> Sample:
        scaled = (targets[hours] / deviation).astype(inputs.dtype)
        return Sample(np.ascontiguousarray(inputs[:, hours]), scaled)

    return Samples(
        training=sample(training),
        validation=sample(validation),
        known=sample(known),
        upcoming=inputs[:, -ahead:].reshape(len(names), -1),
        level=level[-1].item(),
        unit=unit[-1].item() * deviation,
    )


def _days_up_to(grid: Floats, last: Integers, count: int) -> Floats:
    return np.asarray(grid[last[:, None] - np.arange(count)])


def _earlier_prices(prices: Floats, days: Integers, last: Integers) -> dict[str, Floats]:
    return {
        "last_day": prices[last],
        "day_before_last": prices[last - 1],
        "week_before": prices[days - _WEEK],
        "two_weeks_before": prices[days - 2 * _WEEK],
        "last_hour": prices[last, -1:],
        "last_day_mean": prices[last].mean(axis=1, keepdims=True),
        "last_week_profile": _days_up_to(prices, last, _WEEK).mean(axis=1),
    }


def _drivers(task: Task, days: Integers, last: Integers) -> dict[str, Floats]:
    end, span = task.end, int(days[-1]) + 1
    demand, wind, solar = (expected(task.history, name, end, span) for name in QUANTITIES)
    net = demand - wind - solar
    day_type = calendar_of(end, span)[1][days, None]
    return {
        "demand": demand[days],
        "wind": wind[days],
        "solar": solar[days],
        "holiday": 1.0 * (day_type == DayType.HOLIDAY),
        "saturday": 1.0 * (day_type == DayType.SATURDAY),
        "hour": np.arange(HOURS, dtype=np.float64),
        "lead": 1.0 * (days - last)[:, None],
        "net_demand_on_last_hour": net[days] - net[last, -1:],
        "net_demand_on_last_day": net[days] - net[last],
        "net_demand_on_last_week": net[days] - _days_up_to(net, last, _WEEK).mean(axis=1),
    }


def _standardised(inputs: Floats, known: Booleans) -> Floats:
    """In single precision, which halves the time of training."""
    seen = inputs[:, known, None]
    deviation = seen.std(axis=1, keepdims=True)
    scaled = (inputs - seen.mean(axis=1, keepdims=True)) / np.where(deviation > 1e-9, deviation, 1)
    return np.asarray(scaled, dtype=np.float32)
