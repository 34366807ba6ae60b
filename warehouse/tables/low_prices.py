"""The tables of extremely low prices.

An hour is low when its Spanish price is at or below the threshold.
"""

import polars as pl

from warehouse.schema import Column, Table
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS, TIME

DAY_GROUPS = ("all", "working", "saturday", "holiday")

_MODEL = Column("model", "The model of low prices", pl.String())
_THRESHOLD = Column("threshold_eur_mwh", "A price at or below this is low", required=True)


def _count(name: str, description: str) -> Column:
    return Column(name, description, pl.Int32(), minimum=0, required=True)


def _hourly(name: str, description: str) -> Table:
    values = (
        _THRESHOLD,
        Column("probability", "That the price is low", minimum=0, maximum=1, required=True),
        Column(
            "alarm",
            "Whether it is among the month's likeliest hours, as many as are expected to be low",
            pl.Boolean(),
            required=True,
        ),
    )
    return Table(name, description, (_MODEL, TIME), values)


def _monthly(name: str, description: str) -> Table:
    meanings = {"mean": "Expected number"} | {
        column: f"Percentile {int(column[1:])} of the number" for column in PERCENTILE_COLUMNS
    }
    counts = (
        Column(column, f"{meaning} of low hours", minimum=0, maximum=745, required=True)
        for column, meaning in meanings.items()
    )
    return Table(name, description, (_MODEL,), (_THRESHOLD, *counts))


LOW_PRICE_PROBABILITIES = _hourly(
    "low_price_probabilities", "One row a model and hour: the chance of an extremely low price."
)
LOW_PRICE_HOURS = _monthly(
    "low_price_hours", "One row a model: the distribution of the month's number of low hours."
)

LOW_PRICE_COMPARISON = _hourly(
    "low_price_comparison", "One row a rival model and hour: its chance of an extremely low price."
)
LOW_PRICE_COMPARISON_HOURS = _monthly(
    "low_price_comparison_hours",
    "One row a rival model: its distribution of the month's number of low hours.",
)
LOW_PRICE_FITS = Table(
    "low_price_fits",
    "One row a classifier and group of days: its cut-off, and its record on the actual drivers "
    "of the training days that were held out.",
    (_MODEL, Column("days", "The days that it classifies", pl.String(), choices=DAY_GROUPS)),
    (
        _THRESHOLD,
        Column(
            "fitted_on",
            "Its own days; or, for want of examples, all days, or nothing but the share of lows",
            pl.String(),
            choices=("own days", "all days", "share"),
            required=True,
        ),
        Column("cutoff", "Above it an hour is classed as low", minimum=0, maximum=1, required=True),
        _count("hits", "Low hours classed as low"),
        _count("misses", "Low hours classed as normal"),
        _count("false_alarms", "Normal hours classed as low"),
        _count("correct_rejections", "Normal hours classed as normal"),
    ),
)
