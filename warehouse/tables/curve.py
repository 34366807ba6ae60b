"""The tables of the forward curves. A partition is named for its day and shape model."""

import polars as pl

from warehouse.schema import INSTANT, Column, Table

# What the level of an hour rests on, by its name in the table.
LEVEL_SOURCES = {
    "futures": "Futures",
    "stored_forecast": "Our stored forecast",
    "quick_forecast": "Our quick forecast",
    "extrapolated": "Extrapolated",
}

_CURVE = (
    Column("as_of", "The day at whose close the curve was built", pl.Date()),
    Column("model", "The shape model", pl.String()),
)

FORWARD_CURVES = Table(
    "forward_curves",
    "One row a day, shape model and hour of the next five years: the Spanish forward price.",
    (*_CURVE, Column("time", "Start of the hour, UTC", INSTANT)),
    (
        Column("price_eur_mwh", "Forward price", minimum=-5_000, maximum=20_000, required=True),
        Column(
            "level_source",
            "What the level rests on: futures, stored_forecast, quick_forecast or extrapolated",
            pl.String(),
            choices=tuple(LEVEL_SOURCES),
            required=True,
        ),
    ),
)

CURVE_CONTRACTS = Table(
    "curve_contracts",
    "One row a curve and contract: the price that the curve was to match, and what it gives.",
    (
        *_CURVE,
        Column("source", "Whose price it is", pl.String(), choices=("futures", "stored_forecast")),
        Column("product", "Base or peak load", pl.String(), choices=("base", "peak")),
        Column("delivery_start", "First day of delivery", pl.Date()),
        Column("delivery_end", "Last day of delivery", pl.Date()),
    ),
    (
        Column("trade_date", "Day of the quote, or of our forecast", pl.Date(), required=True),
        Column("quote_eur_mwh", "Its price", required=True),
        Column("curve_eur_mwh", "The curve's mean, with spot prices for hours already delivered"),
        Column("left_out", "Why the curve ignores it, if it does", pl.String()),
    ),
)

CURVE_TABLES = (FORWARD_CURVES, CURVE_CONTRACTS)
