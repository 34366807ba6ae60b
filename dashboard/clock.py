"""Market time on axes and in labels. Plotly's axes know no time zones."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import polars as pl

from dashboard.labels import MARKET_TIME
from warehouse.history_tables import MARKET_TIME_ZONE

HOURS = tuple(f"{hour:02d}:00" for hour in range(24))


def local() -> pl.Expr:
    """The column `time` on the market's clock."""
    return pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE)


def hour_of_day() -> pl.Expr:
    """As one of `HOURS`."""
    return local().dt.to_string("%H:00")


def is_repeat() -> pl.Expr:
    """True for the second 02:00 of the day on which the clocks go back."""
    earlier = (pl.col("time") - pl.duration(hours=1)).dt.convert_time_zone(MARKET_TIME_ZONE)
    return local().dt.hour() == earlier.dt.hour()


def with_clock(hours: pl.DataFrame) -> pl.DataFrame:
    """Adds each hour's `day`, its `hour` such as `02:00 CEST`, and its `position` on an axis.

    That is the wall clock, with the repeated hour at half past so that a line never turns back.
    """
    wall = local().dt.replace_time_zone(None) + pl.duration(minutes=30 * is_repeat().cast(pl.Int8))
    return hours.with_columns(
        day=local().dt.to_string("%a %-d %b"),
        hour=local().dt.to_string("%H:%M %Z"),
        position=wall.dt.to_string("%Y-%m-%d %H:%M"),
    )


def month_name(month: str) -> str:
    return f"{date.fromisoformat(f'{month}-01'):%B %Y}"


def day_name(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def moment(instant: datetime) -> str:
    clock = instant.astimezone(ZoneInfo(MARKET_TIME_ZONE))
    return f"{day_name(clock)}, {clock:%H:%M} {MARKET_TIME}"
