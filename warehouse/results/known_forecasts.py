"""Our stored forecasts of the Spanish price, scheduled or from any day, as they stood at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from warehouse.home import Home
from warehouse.results.partitions import read_stamp, stored_months, stored_parts
from warehouse.schema import Table
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES
from warehouse.tables.on_demand import AS_OF_FORECASTS, AS_OF_MONTH_PRICES


@dataclass(frozen=True)
class KnownForecast:
    """Where a month's forecast is stored: its tables of `hours` and of `means`, and their part."""

    month: str
    origin: datetime
    hours: Table
    means: Table
    part: str | None


def latest_forecasts(home: Home, first_month: str, before: datetime) -> list[KnownForecast]:
    """For each month from the first, the forecast with the latest origin before that instant."""
    known = [one for one in _stored(home, first_month) if one.origin < before]
    known.sort(key=lambda one: (one.month, one.origin))
    return list({one.month: one for one in known}.values())


def _stored(home: Home, first_month: str) -> Iterator[KnownForecast]:
    for hours, means in ((AS_OF_FORECASTS, AS_OF_MONTH_PRICES), (COMBINED_DENSITY, MONTH_PRICES)):
        for month in (month for month in stored_months(home, means) if month >= first_month):
            parts: list[str | None] = [*stored_parts(home, means, month)]
            for part in parts or [None]:
                if stamp := read_stamp(home, means, month, part):
                    yield KnownForecast(month, stamp.origin, hours, means, part)
