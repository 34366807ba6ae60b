"""How prices move within the hour, as it was known at a forecast's origin."""

from datetime import datetime, timedelta

import polars as pl

from models.quarter_hours import TRAINING_DAYS, QuarterShape
from warehouse.history import read_history
from warehouse.history_tables import QUARTER_HOURLY
from warehouse.home import Home


def quarter_shape(home: Home, origin: datetime, zone: str) -> QuarterShape:
    known = pl.col("time").is_between(origin - timedelta(days=TRAINING_DAYS), origin, "left")
    quarters = read_history(home, QUARTER_HOURLY).filter(known)
    return QuarterShape.of(quarters, f"price_{zone.lower()}_eur_mwh")
