"""Parquet for rounded numbers: as decimals, each stored as its step from the one before."""

import io
from collections.abc import Mapping

import polars as pl
import polars.selectors as cs

_DIGITS = 18
# Fewer different values than this in the first rows, and a dictionary does better.
_FEWEST_VALUES, _FIRST_ROWS = 100, 700


def packed(
    rows: pl.DataFrame, decimals: Mapping[str, int], metadata: Mapping[str, str]
) -> bytes | None:
    """None unless the columns vary, and are so rounded that nothing is lost."""
    first = rows.head(_FIRST_ROWS)
    if not any(first[name].n_unique() >= _FEWEST_VALUES for name in decimals):
        return None
    types = {name: pl.Decimal(_DIGITS, n) if n else pl.Int32() for name, n in decimals.items()}
    floats = rows.select(*decimals)
    try:
        exact = floats.select(pl.col(name).cast(dtype) for name, dtype in types.items())
    except (pl.exceptions.ComputeError, pl.exceptions.InvalidOperationError):  # Too many digits.
        return None
    if not exact.cast(floats.schema).equals(floats):
        return None
    from pyarrow import parquet  # Polars has no such encodings, and a reader need not load this.

    rows = rows.with_columns(*exact, cs.string().cast(pl.Categorical))
    steps = rows.select(cs.integer() | cs.decimal() | cs.datetime()).columns
    table, content = rows.to_arrow(), io.BytesIO()
    with parquet.ParquetWriter(
        content,
        table.schema,
        compression="zstd",
        use_dictionary=[name for name in rows.columns if name not in steps],
        column_encoding=dict.fromkeys(steps, "DELTA_BINARY_PACKED"),
        write_statistics=[name for name in rows.columns if name not in decimals],
        store_decimal_as_integer=True,
        store_schema=False,
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(dict(metadata))
    return content.getvalue()
