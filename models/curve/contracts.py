"""The contracts that a curve must match: the day's quotes, and our forecasts where it has none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

import numpy as np
import polars as pl

from models.calendar import Month, day_of, hours_between, is_peak, start_of
from models.curve.evidence import PRICE, Evidence, end_of
from solvers.arrays import Booleans

OLDEST_QUOTE = timedelta(days=7)

# A weekend. Every surprise in the spot price since the quote would land on the days that remain.
_MOST_DELIVERED_SINCE_QUOTE = timedelta(days=2)
_OLDEST_FORECAST = timedelta(days=35)
_LONGEST_OVERHANG = timedelta(days=366)

Load = Literal["base", "peak"]


@dataclass(frozen=True)
class Contract:
    """A mean price over a period.

    Attributes:
        quoted: The trade date, or the day on which our forecast was made.
        delivered: The spot prices of its hours that lie before the curve.
        left_out: Why the curve ignores it, if it does.
    """

    load: Load
    first_day: date
    last_day: date
    quoted: date
    price_eur_mwh: float
    source: Literal["futures", "stored_forecast"] = "futures"
    delivered: tuple[float, ...] = ()
    left_out: str | None = None

    def __str__(self) -> str:
        return f"{self.load} {self.first_day} to {self.last_day}"

    def hours_among(self, times: pl.Series) -> Booleans:
        inside = times.is_between(start_of(self.first_day), end_of(self.last_day), "left")
        return np.asarray(inside.to_numpy() & (is_peak(times) if self.load == "peak" else True))

    @property
    def days(self) -> set[int]:
        return set(range(self.first_day.toordinal(), self.last_day.toordinal() + 1))


def current_contracts(evidence: Evidence, last_day: date) -> list[Contract]:
    """Those that deliver between the evidence's day and `last_day`, in order of delivery."""
    futures: dict[Load, pl.DataFrame] = {
        "base": evidence.power_futures,
        "peak": evidence.peak_futures,
    }
    judged = judged_quotes(futures, evidence.prices, evidence.day, last_day)
    judged += _own_forecasts(evidence, _covered_days(judged, "base"))
    return sorted(judged, key=lambda c: (c.load, c.first_day, c.last_day))


def judged_quotes(
    futures: Mapping[Load, pl.DataFrame], spot: pl.DataFrame, day: date, last_day: date
) -> list[Contract]:
    """The latest of each contract that delivers after `day`, or why it is left out."""
    quotes = (
        q for load, rows in futures.items() for q in _latest_quotes(rows, load, day, last_day)
    )
    judged: list[Contract] = []
    for quote in sorted(quotes, key=lambda quote: quote.quoted, reverse=True):
        if quote.last_day > last_day + _LONGEST_OVERHANG:
            judged.append(replace(quote, left_out="it ends more than a year after the curve"))
        elif _is_superseded(quote, judged):
            judged.append(replace(quote, left_out="newer quotes cover most of its period"))
        else:
            judged.append(_with_deliveries(quote, spot, day))
    return judged


def _latest_quotes(rows: pl.DataFrame, load: Load, day: date, last_day: date) -> Iterator[Contract]:
    period = ["delivery_start", "delivery_end"]
    recent = rows.filter(
        pl.col("trade_date").is_between(day - OLDEST_QUOTE, day),
        pl.col("delivery_end") > day,
        pl.col("delivery_start") <= last_day,
    ).unique(period, keep="last", maintain_order=True)
    for row in recent.select(*period, "trade_date", "price_eur_mwh").iter_rows():
        quote = Contract(load, *row)
        remaining = hours_between(max(end_of(day), start_of(row[0])), end_of(row[1]))
        if quote.hours_among(remaining).any():
            yield quote


def _covered_days(contracts: Sequence[Contract], load: Load) -> set[int]:
    return {day for c in contracts if c.load == load and not c.left_out for day in c.days}


def _is_superseded(quote: Contract, others: Sequence[Contract]) -> bool:
    """Its few other days would have to make up for all that the market has moved since."""
    newer = _covered_days([other for other in others if other.quoted > quote.quoted], quote.load)
    return 2 * len(quote.days & newer) > len(quote.days)


def _with_deliveries(quote: Contract, spot: pl.DataFrame, day: date) -> Contract:
    if quote.first_day > day:
        return quote
    unseen = day - max(quote.quoted, quote.first_day - timedelta(days=1))
    if unseen > _MOST_DELIVERED_SINCE_QUOTE:
        return replace(quote, left_out=f"{unseen.days} of its days were delivered since the quote")
    past = hours_between(start_of(quote.first_day), end_of(day))
    hours = past.filter(quote.hours_among(past)).to_frame()
    prices = hours.join(spot, "time", "left", maintain_order="left")[PRICE].to_numpy()
    if np.isnan(prices).any():
        return replace(quote, left_out="spot prices are missing in the part already delivered")
    return replace(quote, delivered=tuple(prices))


def _own_forecasts(evidence: Evidence, quoted_days: set[int]) -> Iterator[Contract]:
    recent = evidence.forecasts.filter(pl.col("origin") >= end_of(evidence.day) - _OLDEST_FORECAST)
    latest = recent.sort("origin", maintain_order=True).unique("month", keep="last")
    for origin, name, mean in latest.select("origin", "month", "mean").iter_rows():
        month, made = Month.parse(name), day_of(origin)
        first_day = max(month.first_day, made + timedelta(days=1))
        forecast = Contract("base", first_day, month.last_day, made, mean, "stored_forecast")
        if first_day > evidence.day and not forecast.days & quoted_days:
            yield forecast
