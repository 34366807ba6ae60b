"""The expected price of each hour by the equilibrium, the statistical models and the futures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl
import scipy

from models.calendar import day_numbers, hours_between, local
from models.curve.calibration import calibrate
from models.curve.contracts import Contract, judged_quotes
from models.curve.evidence import PRICE, end_of
from models.curve.level import Level
from models.curve.shapes.model import Ratios
from models.forecast import Forecast
from models.history import History
from models.outlook.equilibrium import Solved
from models.outlook.periods import MOST_MONTHS, Span
from models.scenarios.seasons import epoch_hours
from models.short_term.statistical.cost_anchored import cost_anchored
from models.short_term.statistical.reverting import reverting
from models.short_term.task import FORTNIGHT, Horizon, Task
from models.short_term.week.residual_load import residual_load
from solvers.arrays import Booleans, Floats, Integers

# Between these leads the model of the week hands over to that of hours, and that to the months'.
_WEEK_HANDOVER_DAYS = 7, 14
_HANDOVER_DAYS = 30, 60
_HOURS = Horizon("hours", f"{_HANDOVER_DAYS[1]}d", "1h")
# A year's future may end a year after the longest outlook.
_MONTHS = Horizon("months", f"{MOST_MONTHS + 13}mo", "1mo")
# The futures' say fades over so many days on either side of what they cover.
_QUOTE_FADES_DAYS = 10
_ERROR_DAYS, _ERROR_KEPT, _ERROR_MEMORY_DAYS = 7, 0.5, 15
_LEAST_LEVEL_EUR_MWH = 5.0


@dataclass(frozen=True)
class Members:
    """By hour of a span.

    Attributes:
        lead_days: From the start of tomorrow, plus one.
        equilibrium: The mean of its draws, with what is left of its recent error.
        market: The statistical price, bent until its mean over each future is the quote.
        quoted: 1 in the hours that a future covers, and fading around them.
        implied: The market's price in those hours, and NaN elsewhere. It has no shape of ours.
    """

    lead_days: Floats
    equilibrium: Floats
    statistical: Floats
    market: Floats
    quoted: Floats
    implied: Floats

    @classmethod
    def of(cls, task: Task, span: Span, solved: Solved, errors: Floats) -> Self:
        """`task` is tomorrow's, and `errors` are the back-cast's, by hour up to the origin."""
        contracts = _contracts(task.history, span)
        reach = max([Span(span.day, MOST_MONTHS).last_day, *(c.last_day for c in contracts)])
        hours = hours_between(span.start, end_of(reach))
        leads = 1 + np.arange(len(hours)) / 24
        near = np.interp(leads - 1, _HANDOVER_DAYS, [1, 0])
        statistical = _statistical(task, hours, near)
        level = Level(np.ones(len(hours)), statistical)
        market = calibrate(hours, Ratios(np.zeros(len(hours))), level, contracts).prices
        covered = np.any([leads < 0, *(each.hours_among(hours) for each in contracts)], axis=0)

        ours, mean = slice(len(solved.hours)), Forecast.of_quantiles(solved.quantiles).mean
        error = _ERROR_KEPT * errors[-24 * _ERROR_DAYS :].mean()
        shape = (1 - near[ours]) * _shape(solved.hours, mean)
        days = day_numbers(solved.hours)

        def shaped(prices: Floats) -> Floats:
            return prices[ours] + shape * _means(prices[ours], days)

        return cls(
            leads[ours],
            mean + error * np.exp(-leads[ours] / _ERROR_MEMORY_DAYS),
            shaped(statistical),
            shaped(market),
            _fading(covered)[ours],
            np.where(covered, market, np.nan)[ours],
        )


def _contracts(history: History, span: Span) -> Sequence[Contract]:
    """The same for any length of outlook, so that its first hours do not depend on that."""
    prices = history.hourly.select("time", PRICE).drop_nulls()
    last_day = Span(span.day, MOST_MONTHS).last_day
    found = judged_quotes({"base": history.power_futures}, prices, span.day, last_day)
    return [contract for contract in found if not contract.left_out]


def _statistical(task: Task, hours: pl.Series, near: Floats) -> Floats:
    """`residual_load`, then `reverting`, then a smooth line through `cost_anchored`'s months."""
    first = residual_load(replace(task, horizon=FORTNIGHT)).mean
    by_hour = reverting(replace(task, horizon=_HOURS)).mean
    share = np.interp(np.arange(len(first)) / 24, _WEEK_HANDOVER_DAYS, [1, 0])
    by_hour[: len(first)] += share * (first - by_hour[: len(first)])
    by_month = cost_anchored(replace(task, horizon=_MONTHS)).mean
    edges = epoch_hours(_MONTHS.edges(task.first_day))
    far = np.interp(epoch_hours(hours), (edges[1:] + edges[:-1]) / 2, by_month)
    return np.asarray(far + near * (np.pad(by_hour, (0, len(far) - len(by_hour))) - far))


def _shape(hours: pl.Series, prices: Floats) -> Floats:
    """Each hour's departure from its month's mean, as a share of that."""
    level = _means(prices, local(hours).dt.month().rle_id().to_numpy())
    return (prices - level) / np.maximum(level, _LEAST_LEVEL_EUR_MWH)


def _means(values: Floats, groups: Integers) -> Floats:
    return np.asarray((np.bincount(groups, values) / np.bincount(groups))[groups])


def _fading(covered: Booleans) -> Floats:
    if not covered.any():
        return np.zeros(len(covered))
    hours_away = scipy.ndimage.distance_transform_edt(~covered)
    return np.asarray((1 - hours_away / (24 * _QUOTE_FADES_DAYS)).clip(min=0))
