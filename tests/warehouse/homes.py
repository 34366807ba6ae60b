"""A small filled home for the tests of the SQL side."""

from datetime import UTC, datetime, timedelta

import polars as pl

from warehouse.history import write_history
from warehouse.history_tables import HOURLY, QUARTER_HOURLY
from warehouse.home import Home
from warehouse.results.partitions import Stamp, write_partition
from warehouse.tables.month_ahead import COMBINED_DENSITY, FORECAST_TABLES

RESULTS = FORECAST_TABLES
# The first hour that Iberia cleared by quarter-hour.
SWITCH = datetime(2025, 9, 30, 22, tzinfo=UTC)


def after(*minutes):
    return [SWITCH + timedelta(minutes=count) for count in minutes]


def store_forecast(home, month, mean):
    rows = pl.DataFrame({"model": "combined", "time": after(0), "mean": mean})
    write_partition(
        home, COMBINED_DENSITY, COMBINED_DENSITY.conform(rows), Stamp(month, SWITCH, "abc", False)
    )


def filled_home(root):
    home = Home.open(root)
    hours = {"time": after(-60, 0), "price_es_eur_mwh": [-1, 25], "price_fr_eur_mwh": [None, 70]}
    quarters = {"time": after(0, 15, 30, 45), "price_es_eur_mwh": [10, 20, 30, 40]}
    write_history(home, HOURLY, HOURLY.conform(pl.DataFrame(hours)))
    write_history(home, QUARTER_HOURLY, QUARTER_HOURLY.conform(pl.DataFrame(quarters)))
    store_forecast(home, "2025-10", 55)
    return home
