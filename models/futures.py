"""The market's own forecast of a month's mean price."""

from datetime import datetime, timedelta

import polars as pl

from models.calendar import Month, day_of
from models.history import History

_OLDEST_QUOTE = timedelta(days=7)


def base_load_quote(history: History, month: Month, origin: datetime | None = None) -> float | None:
    """The last price of the month's base-load future in the week before its origin, if any."""
    day = day_of(origin or month.origin)
    quotes = history.power_futures.filter(
        pl.col("delivery_start") == month.first_day,
        pl.col("delivery_end") == month.last_day,
        pl.col("trade_date").is_between(day - _OLDEST_QUOTE, day, "left"),
    )
    return None if quotes.is_empty() else float(quotes["price_eur_mwh"][-1])
