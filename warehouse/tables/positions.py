"""The tables of the positions that are kept in the home."""

import polars as pl

from warehouse.schema import Column, Table

# Notes in the stamp: the position's name, what was assumed, and why it could not be valued.
NAME, ASSUMPTIONS, FAULT = "name", "assumptions", "fault"
ALL, HEDGED = "all", "best hedged"

_KEY = (
    Column("as_of", "The day of the outlook", pl.Date()),
    Column("position", "The name of its file", pl.String()),
)

POSITION_VALUES = Table(
    "position_values",
    "One row a position, outlook and month: its margin in EUR, with income positive.",
    (*_KEY, Column("delivery", f"A month, `{ALL}` for their sum, or `{HEDGED}`", pl.String())),
    (
        Column("expected_eur", "The mean of the paths", required=True),
        *(Column(f"p{n:02d}_eur", f"Percentile {n}") for n in (5, 25, 50, 75, 95)),
        Column("var_eur", "Where the worst 5% of the paths begin"),
        Column("cvar_eur", "The mean of those"),
    ),
)

POSITION_LEGS = Table(
    "position_legs",
    "One row a position, outlook and leg, over all the months.",
    (*_KEY, Column("leg", "Its name", pl.String())),
    (
        Column("expected_eur", "Its margin"),
        Column("volume_mwh", "What it delivers, takes or settles"),
        Column("capture_eur_mwh", "The mean market price of that volume"),
        Column("capture_rate", "That over the base price"),
        Column("break_even_eur_mwh", "The fixed price at which a contract is worth nothing"),
        Column("perfect_foresight_eur", "A battery's margin if it knew the prices"),
        Column("forecast_foresight_eur", "The same on our day-ahead forecast"),
    ),
)

POSITION_HEDGES = Table(
    "position_hedges",
    "One row a position, outlook and future of the mix with the best CVaR.",
    (*_KEY, Column("product", "A month or a quarter", pl.String())),
    (Column("sell_mw", "Negative to buy"), Column("price_eur_mwh", "Its expected price")),
)

POSITION_TABLES = (POSITION_VALUES, POSITION_LEGS, POSITION_HEDGES)
