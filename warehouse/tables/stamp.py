"""The columns that every stored result gains."""

import polars as pl

from warehouse.schema import INSTANT, Column

SIMULATED = Column("simulated", "Whether it rests on a simulated market", pl.Boolean())
STAMP_COLUMNS = (
    Column("month", "The delivery month of the partition, YYYY-MM", pl.String()),
    Column("origin", "The instant as of which it was made", INSTANT),
    Column("fingerprint", "Digest of its inputs, settings and code", pl.String()),
    SIMULATED,
)
