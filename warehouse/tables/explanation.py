"""The tables that explain a month's forecast: what drives the price, and what generates."""

import polars as pl

from warehouse.schema import Column, Table
from warehouse.tables.month_ahead import ZONE

_LABEL = Column("label", "Its name for readers", pl.String(), required=True)

PRICE_DRIVERS = Table(
    "price_drivers",
    "One row a risk factor: how it moves the equilibrium's Spanish base price over the draws. "
    "Low and high are its 10th and 90th percentiles.",
    (Column("factor", "The risk factor, as in `monte_carlo_draws`", pl.String()),),
    (
        _LABEL,
        Column("low_value", "The month's mean of the driver when the factor is low"),
        Column("high_value", "The same when it is high"),
        Column("value_unit", "The unit of those two", pl.String()),
        Column("low_effect_eur_mwh", "The price when it is low, less at its median", required=True),
        Column("high_effect_eur_mwh", "The same when it is high", required=True),
        Column("effect_eur_mwh", "The change of the price from low to high", required=True),
        Column(
            "variance_share_pu",
            "Its share of the price's variance. The rest to 1 is interactions and chance.",
            minimum=0,
            maximum=1,
            required=True,
        ),
    ),
)

GENERATION_MIX = Table(
    "generation_mix",
    "One row a zone and technology: the month's energy over the draws, after redispatch. "
    "Pumping and exports are negative, so that a zone's means add up to its demand.",
    (ZONE, Column("technology", "Such as `wind`, `ccgt` or `net_import`", pl.String())),
    (
        _LABEL,
        Column("mean_gwh", "Expected energy", required=True),
        Column("p05_gwh", "Percentile 5", required=True),
        Column("p50_gwh", "Median", required=True),
        Column("p95_gwh", "Percentile 95", required=True),
        Column("demand_share_pu", "The mean over the zone's expected demand", required=True),
        Column("auction_gwh", "Expected energy as the day-ahead auction clears it"),
        Column("curtailed_gwh", "Wind or solar that is offered there and not cleared"),
    ),
    {"the percentiles cross": ~pl.col("p50_gwh").is_between("p05_gwh", "p95_gwh")},
)
