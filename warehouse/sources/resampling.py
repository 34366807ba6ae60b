"""From readings at a publisher's own step to the periods of the history tables."""

from datetime import datetime
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.errors import BadDataError
from warehouse.history_tables import HOURLY, MARKET_TIME_ZONE, QUARTER_HOURLY
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.reading.skipping import skipped

FIRST_QUARTER_HOUR_AUCTION = datetime(2025, 10, 1, tzinfo=ZoneInfo(MARKET_TIME_ZONE))

_HOUR = pl.col("time").dt.truncate("1h")


def distinct_readings(readings: pl.DataFrame, label: str) -> pl.DataFrame:
    """Readings (`time`, `value`, `row`) in order. A repeated time must repeat its value."""
    ordered = readings.sort("time", "value", nulls_last=True, maintain_order=True)
    repeated = pl.col("time") == pl.col("time").shift()
    conflicts = ordered.filter(repeated & (pl.col("value") != pl.col("value").shift()))
    if not conflicts.is_empty():
        time, row = conflicts.select("time", ROW_NUMBER).row(0)
        raise BadDataError(f"{label}, row {row}: {time:%Y-%m-%d %H:%M} UTC has two values.")
    return ordered.unique("time", keep="first", maintain_order=True)


def incomplete_hours(readings: pl.DataFrame, label: str) -> list[str]:
    """A note that counts the readings that `to_hours` leaves out."""
    if readings.is_empty():
        return []
    whole = to_hours(readings, label).select("time")
    lost = readings.drop_nulls("value").with_columns(_HOUR).join(whole, on="time", how="anti")
    return skipped(lost[ROW_NUMBER], "in hours that lack another reading", "value")


def to_hours(readings: pl.DataFrame, label: str, *, energy: bool = False) -> pl.DataFrame:
    """The mean of each hour's readings, or their sum if they are energy.

    The step is measured hour by hour, since publishers change it within a series. An hour that
    lacks a reading is left out: its mean would be biased and its sum too small.
    """
    gap = pl.col("time").diff().dt.total_minutes()
    hours = (
        distinct_readings(readings, label)
        .with_columns(step=pl.min_horizontal(gap, gap.shift(-1)))
        .group_by(_HOUR, maintain_order=True)
        .agg(
            pl.col(ROW_NUMBER).first(),
            pl.col("step").min(),
            value=pl.col("value").sum() if energy else pl.col("value").mean(),
            count=pl.col("value").count(),
        )
    )
    if (hours["step"] > 60).all() and hours["step"].count():
        raise BadDataError(f"{label}: its values are over an hour apart. Download it ungrouped.")
    # A lone reading takes the step of the hours around it.
    step = pl.col("step")
    usual = pl.min_horizontal(step, pl.max_horizontal(step.shift(1), step.shift(-1)))
    complete = pl.col("count") * usual.clip(upper_bound=60) == 60
    return hours.filter(complete).select("time", "value", ROW_NUMBER)


def price_batches(
    readings: pl.DataFrame, column: str, source: str, label: str, notes: list[str] | None = None
) -> list[Batch]:
    """Day-ahead prices at the resolution at which they cleared.

    Some publishers listed each hourly price four times before the auction had quarter-hours.
    """
    readings = distinct_readings(readings, label)
    in_quarters = (pl.col("time").dt.minute() != 0).any().over(_HOUR) & (
        pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE) >= FIRST_QUARTER_HOUR_AUCTION
    )
    if notes is not None:
        notes += incomplete_hours(readings.filter(~in_quarters), label)
    parts = {
        HOURLY: to_hours(readings, label).join(
            readings.filter(in_quarters).select(_HOUR), on="time", how="anti"
        ),
        QUARTER_HOURLY: readings.filter(in_quarters).drop_nulls("value"),
    }
    return [
        Batch(table, source, label, rows.select("time", ROW_NUMBER, pl.col("value").alias(column)))
        for table, rows in parts.items()
        if not rows.is_empty()
    ]
