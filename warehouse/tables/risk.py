"""The tables that follow from the published forecast: Portugal's, and the month's statistics."""

from dataclasses import replace

import polars as pl

from warehouse.schema import Column
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES, ZONE

ZONE_ADJECTIVES = {"ES": "Spanish", "PT": "Portuguese"}

# Each statistic's name in the table, and its title for people.
STATISTICS = {
    "base": "Base",
    "peak": "Peak",
    "solar_capture": "Solar capture",
    "wind_capture": "Wind capture",
    "daily_spread": "Daily spread",
}

PORTUGAL_FORECAST = replace(
    COMBINED_DENSITY,
    name="portugal_forecast",
    description="One row an hour: the published forecast of the Portuguese price.",
)

MONTH_STATISTICS = replace(
    MONTH_PRICES,
    name="month_statistics",
    description="One row a zone and statistic of the month: its distribution over the price paths.",
    key=(
        ZONE,
        Column(
            "statistic",
            "The mean price over all hours or peak hours, the mean weighted by solar or wind "
            "output, or the mean of each day's highest hourly price less its lowest",
            pl.String(),
            choices=tuple(STATISTICS),
        ),
    ),
)

# The table of each zone's published forecast.
PUBLISHED_TABLES = {"ES": COMBINED_DENSITY, "PT": PORTUGAL_FORECAST}
