"""The periods of a market day, and the table in which their prices belong."""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.history_tables import HOURLY, MARKET_TIME_ZONE, QUARTER_HOURLY
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import INSTANT
from warehouse.sources.reading.origin import Origin

FIRST_QUARTER_HOUR_DAY = date(2025, 10, 1)

_MADRID = ZoneInfo(MARKET_TIME_ZONE)
_HOUR = timedelta(hours=1)


def day_start(day: date) -> datetime:
    return datetime.combine(day, time(), _MADRID).astimezone(UTC)


def hours_in(day: date) -> int:
    return (day_start(day + timedelta(days=1)) - day_start(day)) // _HOUR


def period_starts(origin: Origin, day: date, periods: int, row: int) -> list[datetime]:
    """Periods are counted from Madrid's midnight, so a clock change needs no special case."""
    hours = hours_in(day)
    if periods not in {hours, 4 * hours}:
        cause = f"{day} has {hours} hours or {4 * hours} quarter-hours, but {periods} are given"
        raise origin.error(cause, row)
    start, length = day_start(day), _HOUR * hours / periods
    return [start + index * length for index in range(periods)]


def omie_prices(
    origin: Origin,
    day: date,
    prices: Mapping[str, Sequence[float | None]],
    rows: Sequence[int],
    revision: int = 0,
) -> Batch:
    """One whole day of OMIE's prices, given by column in the order of its periods."""
    times = period_starts(origin, day, len(rows), rows[-1])
    table = HOURLY if len(times) == hours_in(day) else QUARTER_HOURLY
    if table is QUARTER_HOURLY and day < FIRST_QUARTER_HOUR_DAY:
        cause = f"{day} has quarter-hours, but the day-ahead market cleared by the hour then"
        raise origin.error(cause, rows[-1])
    columns = [
        pl.Series("time", times, INSTANT),
        pl.Series(ROW_NUMBER, rows, pl.Int64),
        *(pl.Series(name, values, pl.Float64) for name, values in prices.items()),
    ]
    return Batch(table, "omie", origin.label, pl.DataFrame(columns), revision)


def price_batches(origin: Origin, source: str, rows: pl.DataFrame, notes: list[str]) -> list[Batch]:
    """Files prices, by `time`, at the resolution at which the market cleared them.

    Some publishers wrote each hourly price four times before the market had quarter-hours.
    """
    hour = pl.col("time").dt.truncate("1h")
    market_day = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.date()
    in_quarters = (pl.col("time") != hour).any().over(market_day)
    cleared_so = in_quarters & (market_day >= FIRST_QUARTER_HOUR_DAY)
    quarters, rest = rows.filter(cleared_so), rows.filter(~cleared_so)

    prices = pl.col(name for name in QUARTER_HOURLY.value_names if name in rows.columns)
    varies = pl.any_horizontal((prices.max() != prices.min()).over(hour))
    if not (odd := rest.filter(varies | (pl.col("time").dt.minute() % 15 != 0))).is_empty():
        raise origin.error(
            f"the price at {odd[0, 'time']:%Y-%m-%d %H:%M} UTC is not that of a whole hour, "
            f"though the day-ahead market cleared by the hour until {FIRST_QUARTER_HOUR_DAY}",
            odd[0, ROW_NUMBER] if ROW_NUMBER in odd.columns else None,
        )
    hours = rest.group_by(hour, maintain_order=True).agg(pl.exclude("time").drop_nulls().first())
    if len(hours) < len(rest):
        notes.append("quarter-hours that repeat an hourly price are stored as that hour")
    parts = ((HOURLY, hours), (QUARTER_HOURLY, quarters))
    return [Batch(table, source, origin.label, part) for table, part in parts if len(part)]
