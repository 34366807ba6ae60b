"""Lays the hours of one or more years on those of another."""

from datetime import date

import polars as pl

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.sources.profiles.options import Side

_DAYS = 365
_HALF_WEEK, _WEEK = 3, 7
_LEAP_DAY = date(2000, 2, 29).timetuple().tm_yday

RULES: dict[Side, str] = {
    "generation": "the same date and hour in UTC",
    "load": "the same weekday and clock time near the same date",
}


def laid_on(hours: pl.Series, known: pl.DataFrame, side: Side) -> pl.Series:
    """The mean `energy_mwh` of the `known` rows whose `hour` is like each, or null if none is.

    Output follows the sun. A load follows the week and the clock.
    """
    wanted = _keyed(hours.to_frame("hour"), side)
    source = _keyed(known, side).select("day", "weekday", "clock", "energy_mwh")
    for reach in (0,) if side == "generation" else (_HALF_WEEK, _WEEK):
        days = pl.int_ranges(pl.col("day") - reach, pl.col("day") + reach + 1)
        means = (
            source.with_columns(day=days)
            .explode("day")
            .group_by(pl.col("day") % _DAYS, "weekday", "clock")
            .agg(pl.col("energy_mwh").sort().mean().alias(f"within_{reach}"))
        )
        wanted = wanted.join(means, ["day", "weekday", "clock"], "left", maintain_order="left")
    return wanted.select(energy_mwh=pl.coalesce(pl.col("^within_.*$"))).to_series()


def _keyed(rows: pl.DataFrame, side: Side) -> pl.DataFrame:
    """Days count from 0, and 29 February is the 28th again."""
    time = pl.col("hour").dt.convert_time_zone("UTC" if side == "generation" else MARKET_TIME_ZONE)
    day = time.dt.ordinal_day().cast(pl.Int64)
    return rows.with_columns(
        day=day - 1 - (time.dt.is_leap_year() & (day >= _LEAP_DAY)),
        weekday=time.dt.weekday() * (side == "load"),
        clock=time.dt.hour(),
    )
