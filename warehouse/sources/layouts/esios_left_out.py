"""Counts the readings of an ESIOS indicator that reach no table."""

import polars as pl

from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.esios_indicators import INDICATORS, PENINSULA, SPAIN
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.reading.text import count_of


def left_out(number: int, readings: pl.DataFrame, batches: list[Batch]) -> list[str]:
    """Notes on the `readings` from which `batches` were made."""
    notes = skipped(readings.filter(pl.col("value").is_null())[ROW_NUMBER], "with no value")
    given = readings.drop_nulls("value").with_columns(pl.col("geo_id").fill_null(PENINSULA))
    stored = pl.Series([row for batch in batches for row in batch.rows[ROW_NUMBER]], dtype=pl.Int64)
    # A stored value has the number of one of the rows behind it.
    is_stored = pl.col(ROW_NUMBER).cast(pl.Int64).is_in(stored.implode())
    indicator, places = INDICATORS.get(number), set(given.filter(is_stored)["geo_id"])
    if indicator and indicator.regional and places - {PENINSULA, SPAIN}:
        rows = count_of(len(given), "row")
        return [*notes, f"added up {rows} by region, less those outside the peninsula"]
    elsewhere = ~pl.col("geo_id").is_in(list(places)) & bool(places)
    notes += skipped(given.filter(elsewhere)[ROW_NUMBER], "of other places")
    given = given.filter(~elsewhere)
    if indicator and indicator.table.key_names != ["time"]:
        earlier = given.filter(~is_stored)[ROW_NUMBER]
        return notes + skipped(earlier, "that a later one of their week or month replaces")
    in_lost_hour = ~is_stored.any().over("geo_id", pl.col("time").dt.truncate("1h"))
    return notes + skipped(given.filter(in_lost_hour)[ROW_NUMBER], "in hours that lack a reading")
