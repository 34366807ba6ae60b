"""How assets and their partitions are named."""

import dagster as dg

from assets.short_term.days import FIRST_DAY
from assets.stage.workspace import FIRST_MONTH
from models.calendar import MARKET_TIME_ZONE, Month
from warehouse.results.draws import draw_key
from warehouse.schema import Table

# The offset adds the current month and the next, whose origin has already passed.
MONTHS = dg.MonthlyPartitionsDefinition(
    str(FIRST_MONTH), timezone=MARKET_TIME_ZONE, fmt="%Y-%m", end_offset=2
)

# The offset adds today and tomorrow.
DAYS = dg.DailyPartitionsDefinition(str(FIRST_DAY), timezone=MARKET_TIME_ZONE, end_offset=2)
# The offset adds today.
OUTLOOK_DAYS = dg.DailyPartitionsDefinition(str(FIRST_DAY), timezone=MARKET_TIME_ZONE, end_offset=1)


def history_key(table: Table) -> dg.AssetKey:
    return dg.AssetKey(f"{table.name}_history")


def months_and_draws(draws: int) -> dg.MultiPartitionsDefinition:
    keys = dg.StaticPartitionsDefinition([draw_key(draw) for draw in range(draws)])
    return dg.MultiPartitionsDefinition({"month": MONTHS, "draw": keys})


def run_key(month: Month, draw: int) -> dg.MultiPartitionKey:
    return dg.MultiPartitionKey({"month": str(month), "draw": draw_key(draw)})


def parse_run_key(key: str) -> tuple[Month, int]:
    draw, month = key.split("|")
    return Month.parse(month), int(draw)
