"""Forecasts are partitioned by delivery month, and equilibrium runs also by draw."""

import dagster as dg

from models.calendar import MARKET_TIME_ZONE, Month

FIRST_MONTH = Month(2011, 1)

# The offset adds the current month and the next, whose origin has already passed.
MONTHS = dg.MonthlyPartitionsDefinition(
    str(FIRST_MONTH), timezone=MARKET_TIME_ZONE, fmt="%Y-%m", end_offset=2
)


def draw_key(draw: int) -> str:
    return f"{draw:03d}"


def months_and_draws(draws: int) -> dg.MultiPartitionsDefinition:
    keys = dg.StaticPartitionsDefinition([draw_key(draw) for draw in range(draws)])
    return dg.MultiPartitionsDefinition({"month": MONTHS, "draw": keys})


def run_key(month: Month, draw: int) -> dg.MultiPartitionKey:
    return dg.MultiPartitionKey({"month": str(month), "draw": draw_key(draw)})


def parse_run_key(key: str) -> tuple[Month, int]:
    draw, month = key.split("|")
    return Month.parse(month), int(draw)
