"""Our stored forecasts of the Spanish price, of whatever product, as they stood at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import polars as pl

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.home import Home
from warehouse.results.outlooks import place_of, stored_days
from warehouse.results.partitions import read_partition, read_stamp, stored_months, stored_parts
from warehouse.schema import Table
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES
from warehouse.tables.on_demand import AS_OF_FORECASTS, AS_OF_MONTH_PRICES
from warehouse.tables.outlook import MONTHS, OUTLOOK_HOURS, OUTLOOK_PRODUCTS

# Older outlooks are not looked at, since there is one for every day.
_OLDEST_OUTLOOK = timedelta(days=35)


@dataclass(frozen=True)
class KnownForecast:
    """A month's forecast: its tables of `hours` and of `means`, and their partition.

    That of an outlook's own month is of the days after the outlook's.
    """

    month: str
    origin: datetime
    hours: Table
    means: Table
    place: tuple[str, str | None]

    def base(self, home: Home) -> pl.DataFrame:
        """In one row, the distribution of its mean price."""
        rows = read_partition(home, self.means, *self.place)
        if self.means is not OUTLOOK_PRODUCTS:
            return rows.filter(product="base")
        first = pl.lit(date.fromisoformat(f"{self.month}-01"))
        return rows.filter(
            zone="ES",
            statistic="base",
            delivery_start=pl.max_horizontal(first, pl.col("as_of") + timedelta(days=1)),
            delivery_end=first.dt.month_end(),
        )

    def hourly(self, home: Home) -> pl.DataFrame:
        rows = read_partition(home, self.hours, *self.place)
        month = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.to_string("%Y-%m")
        return rows.filter(month == self.month, zone="ES") if "zone" in rows else rows


def latest_forecasts(home: Home, first_month: str, before: datetime) -> list[KnownForecast]:
    """For each month from the first, the forecast with the latest origin before that instant."""
    stored = [*_monthly(home, first_month), *_outlooks(home, before)]
    known = [one for one in stored if one.origin < before and one.month >= first_month]
    known.sort(key=lambda one: (one.month, one.origin))
    return list({one.month: one for one in known}.values())


def _monthly(home: Home, first_month: str) -> Iterator[KnownForecast]:
    for hours, means in ((AS_OF_FORECASTS, AS_OF_MONTH_PRICES), (COMBINED_DENSITY, MONTH_PRICES)):
        for month in (month for month in stored_months(home, means) if month >= first_month):
            parts: list[str | None] = [*stored_parts(home, means, month)]
            for part in parts or [None]:
                if stamp := read_stamp(home, means, month, part):
                    yield KnownForecast(month, stamp.origin, hours, means, (month, part))


def _outlooks(home: Home, before: datetime) -> Iterator[KnownForecast]:
    for day in stored_days(home):
        is_recent = before.date() - _OLDEST_OUTLOOK <= day <= before.date()
        if is_recent and (stamp := read_stamp(home, OUTLOOK_PRODUCTS, *place_of(day))):
            first, own = day + timedelta(days=1), 12 * day.year + day.month - 1
            for number in range(12 * first.year + first.month - 1, own + stamp.notes[MONTHS] + 1):
                month = f"{number // 12}-{number % 12 + 1:02d}"
                yield KnownForecast(
                    month, stamp.origin, OUTLOOK_HOURS, OUTLOOK_PRODUCTS, place_of(day)
                )
