"""What a combined cycle had to earn each day, from the quotes known at that day's origin."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from models.history import History
from models.market.costs import reference_cost
from models.market.rules import terms_on
from models.short_term.task import origin_of
from solvers.arrays import Floats

# A quote is known at the end of its day, and the origin is the morning before delivery.
_QUOTE_AGE_DAYS = 2


def gas_plant_costs(history: History, end: date, days: int) -> Floats:
    """For the `days` days before `end`, under each day's taxes and gas cap. NaN with no gas price.

    Without a daily gas quote in two weeks, the last month's European mean stands in.
    """
    delivery = [end - timedelta(days=back) for back in range(days, 0, -1)]
    quoted = pl.DataFrame({"date": delivery}).select(pl.all() - timedelta(days=_QUOTE_AGE_DAYS))
    months = history.monthly.with_columns(date=pl.col("month").dt.offset_by("1mo"))

    def latest(table: pl.DataFrame, column: str, lasts: str) -> pl.Series:
        quotes = table.select("date", column).drop_nulls()
        return quoted.join_asof(quotes, on="date", tolerance=lasts)[column]

    european = latest(months, "gas_europe_eur_mwh", "93d")
    gas = latest(history.daily, "gas_eur_mwh", "14d").fill_null(european).fill_null(np.nan)
    co2 = latest(history.daily, "co2_eur_t", "365d").fill_null(0)
    return np.array(
        [
            reference_cost({"gas": price, "co2": allowance}, terms_on(day, origin_of(day)))
            for day, price, allowance in zip(delivery, gas, co2, strict=True)
        ]
    )
