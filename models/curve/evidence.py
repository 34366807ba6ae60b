"""What a curve may know."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import polars as pl

from models.calendar import start_of

PRICE = "price_es_eur_mwh"
HOURLY_COLUMNS = (
    PRICE,
    "demand_es_mw",
    "net_export_es_mw",
    "net_import_fr_es_mw",
    "net_import_pt_es_mw",
)


def end_of(day: date) -> datetime:
    return start_of(day + timedelta(days=1))


@dataclass(frozen=True)
class Evidence:
    """The warehouse's tables as they were known at the end of `day`, sorted by key.

    Attributes:
        forecasts: Our own stored forecasts of monthly means: `origin`, `month` and `mean`. One
            that was made within its month is of the days after.
    """

    day: date
    hourly: pl.DataFrame
    weekly: pl.DataFrame
    capacity: pl.DataFrame
    temperature: pl.DataFrame
    power_futures: pl.DataFrame
    peak_futures: pl.DataFrame
    forecasts: pl.DataFrame

    @classmethod
    def at_close(cls, day: date, **known: pl.DataFrame) -> "Evidence":
        """Also drops what is published by then about the next day: the curve starts with it."""
        end = end_of(day)
        cut = {
            "hourly": known["hourly"].filter(pl.col("time") < end),
            "capacity": known["capacity"].filter(pl.col("date") <= day),
            "forecasts": known["forecasts"].filter(pl.col("origin") < end),
        }
        return cls(day, **known | cut)

    @property
    def prices(self) -> pl.DataFrame:
        return self.hourly.select("time", PRICE).drop_nulls()
