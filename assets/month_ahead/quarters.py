"""How prices move within the hour, as it was known at a forecast's origin."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

from models.quarter_hours import TRAINING_DAYS, QuarterShape, quarter_hour_starts
from warehouse.history import read_history
from warehouse.history_tables import QUARTER_HOURLY
from warehouse.home import Home
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS


def quarter_shape(home: Home, origin: datetime, zone: str) -> QuarterShape:
    known = pl.col("time").is_between(origin - timedelta(days=TRAINING_DAYS), origin, "left")
    quarters = read_history(home, QUARTER_HOURLY).filter(known)
    return QuarterShape.of(quarters, f"price_{zone.lower()}_eur_mwh")


def by_quarter_hour(hours: pl.DataFrame, shape: QuarterShape) -> pl.DataFrame:
    """A forecast's mean and each percentile move through the hour as a price path would."""
    names, cap = ["mean", *PERCENTILE_COLUMNS], hours["price_cap_eur_mwh"][0]
    mean, *percentiles = shape.prices(hours["time"], hours[names].to_numpy().round(3).T, cap)
    prices = np.column_stack([mean, *np.sort(percentiles, axis=0)]).round(3) + 0.0
    rows = pl.DataFrame(prices, names, orient="row")
    return rows.insert_column(0, quarter_hour_starts(hours["time"]))
