"""The periods of a market day, as OMIE counts them."""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.history_tables import HOURLY, MARKET_TIME_ZONE, QUARTER_HOURLY
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import INSTANT
from warehouse.sources.options import PriceUnit
from warehouse.sources.reading.origin import Origin
from warehouse.sources.resampling import FIRST_QUARTER_HOUR_AUCTION

_MADRID = ZoneInfo(MARKET_TIME_ZONE)
_HOUR = timedelta(hours=1)


def day_start(day: date, zone: ZoneInfo = _MADRID) -> datetime:
    return datetime.combine(day, time(), zone).astimezone(UTC)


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


def in_eur_mwh(prices: Sequence[float | None], unit: PriceUnit) -> list[float | None]:
    return [
        price if price is None or unit == "eur_mwh" else round(10 * price, 6) for price in prices
    ]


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
    if table is QUARTER_HOURLY and times[0] < FIRST_QUARTER_HOUR_AUCTION:
        cause = f"{day} has quarter-hours, but the day-ahead market cleared by the hour then"
        raise origin.error(cause, rows[-1])
    columns = [
        pl.Series("time", times, INSTANT),
        pl.Series(ROW_NUMBER, rows, pl.Int64),
        *(pl.Series(name, values, pl.Float64) for name, values in prices.items()),
    ]
    return Batch(table, "omie", origin.label, pl.DataFrame(columns), revision)
