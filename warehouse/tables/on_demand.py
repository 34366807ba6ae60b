"""The tables of forecasts from any day, and of what-if runs. No published forecast reads them."""

from dataclasses import replace

import polars as pl

from warehouse.schema import Column, Table
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES, ZONE

_AS_OF = (
    Column("as_of", "The day at whose start, in Madrid, the forecast was made", pl.Date()),
    Column("lead_months", "Months from that day's month to delivery", pl.Int16(), minimum=1),
)


def _as_of(table: Table, name: str, description: str) -> Table:
    return replace(table, name=name, description=description, key=(*_AS_OF, *table.key))


AS_OF_FORECASTS = _as_of(
    COMBINED_DENSITY,
    "as_of_forecasts",
    "One row a day of origin and hour: the Spanish price, from `forecast --as-of`.",
)
AS_OF_MONTH_PRICES = _as_of(
    MONTH_PRICES,
    "as_of_month_prices",
    "One row a day of origin, month and product: the month's mean Spanish price.",
)

_NAME = Column("what_if", "Its name, from that of its file", pl.String())

WHAT_IF_RESULTS = Table(
    "what_if_results",
    "One row a what-if and measure: the equilibrium with and without the changes, on the same "
    "draws. The percentiles are those of the change within a draw.",
    (
        _NAME,
        Column(
            "measure",
            "What is compared",
            pl.String(),
            choices=("price", "low_price_hours", "price_by_hour", "generation"),
        ),
        ZONE,
        Column("item", "The product, threshold, hour of Madrid time or technology", pl.String()),
    ),
    (
        Column("unit", "Of the figures in this row", pl.String(), required=True),
        Column("base_mean", "Expected value without the changes", required=True),
        Column("what_if_mean", "Expected value with them", required=True),
        Column("change_mean", "Expected change", required=True),
        *(
            Column(f"change_p{level:02d}", f"Percentile {level} of the change", required=True)
            for level in (5, 50, 95)
        ),
    ),
)
WHAT_IFS = Table(
    "what_ifs",
    "One row a what-if and month: what was asked.",
    (_NAME,),
    (
        Column("description", "As the file gives it", pl.String()),
        Column("definition", "The file's text", pl.String(), required=True),
        Column("draws", "The number of paired draws", pl.Int16(), required=True),
    ),
)

QUESTION_TABLES = (AS_OF_FORECASTS, AS_OF_MONTH_PRICES, WHAT_IF_RESULTS, WHAT_IFS)
