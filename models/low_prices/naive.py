"""The four naive forecasts (5.3), and a harder one."""

from datetime import timedelta

import numpy as np
import polars as pl

from models.calendar import (
    MARKET_TIME_ZONE,
    Month,
    working_or_free_hour,
)
from models.errors import MissingDataError
from models.low_prices.model import Chances, Evidence

_CLOCK = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE)


def overall_share(evidence: Evidence) -> Chances:
    return _share(evidence.month, _record(evidence))


def seasonal_share(evidence: Evidence) -> Chances:
    month = evidence.month
    return _share(month, _record(evidence).filter(_CLOCK.dt.month() == month.number))


def year_before(evidence: Evidence) -> Chances:
    return _repeat(evidence, evidence.month - 12)


def last_full_month(evidence: Evidence) -> Chances:
    return _repeat(evidence, evidence.month - 2)


def hourly_share(evidence: Evidence) -> Chances:
    """The past year's share of low prices at that hour, on working days or on the others."""
    month = evidence.month
    year = _record(evidence).filter(pl.col("time") >= (month - 13).start)
    overall = _share(month, year)
    then, now = (pl.Series("slot", working_or_free_hour(t)) for t in (year["time"], month.hours()))
    shares = year.group_by(then).agg(pl.mean("low"))
    chance = now.replace_strict(*shares, default=overall.probability[0])
    return Chances(chance.to_numpy(), overall.counts)


def _record(evidence: Evidence) -> pl.DataFrame:
    """Whether each priced hour of the finished months was low."""
    price = pl.col("price_es_eur_mwh")
    known = evidence.history.hourly.filter(
        pl.col("time") < evidence.month.origin, price.is_not_null()
    )
    return known.select("time", low=(price <= evidence.threshold).cast(pl.Float64))


def _share(month: Month, record: pl.DataFrame) -> Chances:
    """Each past month's own share is one outcome of the count."""
    if record.is_empty():
        raise MissingDataError("The months that it looks back to have no prices.")
    by_month = record.group_by(_CLOCK.dt.truncate("1mo")).agg(pl.mean("low")).sort("time")
    return Chances(
        np.full(month.hour_count, record["low"].mean()),
        (month.hour_count * by_month["low"].to_numpy()).round(),
    )


def _repeat(evidence: Evidence, source: Month) -> Chances:
    """Each hour as it was a whole number of weeks before, so that weekends stay weekends."""
    month, record = evidence.month, _record(evidence)
    record = record.filter(pl.col("time").is_between(source.start, source.end, "left"))
    if record.is_empty():
        raise MissingDataError(f"{source}, which it repeats, has no prices.")
    clock, week = _CLOCK.dt.replace_time_zone(None), timedelta(weeks=1)
    slot = (24 * _CLOCK.dt.weekday().cast(pl.Int32) + _CLOCK.dt.hour()).alias("slot")
    shift = round((month.first_day - source.first_day) / week) * week
    # Past the source's ends, and in its gaps, the same hour of the nearest week stands in.
    repeated = (
        month.hours()
        .to_frame()
        .select(slot, clock - shift)
        .join_asof(
            record.select(slot, clock, "low"),
            on="time",
            by="slot",
            strategy="nearest",
            check_sortedness=False,
        )
    )
    chance = repeated["low"].fill_null(record["low"].mean()).to_numpy()
    return Chances(chance, chance.sum(keepdims=True).round())
