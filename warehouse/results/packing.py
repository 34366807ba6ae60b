"""Parquet for rounded numbers: as decimals, each stored as its step from the one before."""

import io
from collections.abc import Mapping

import polars as pl

_DIGITS = 18


def packed(
    rows: pl.DataFrame, decimals: Mapping[str, int], metadata: Mapping[str, str]
) -> bytes | None:
    """None unless the rows have columns so rounded, since nothing may be lost."""
    if (exact := _exactly(rows, decimals) if decimals else None) is None:
        return None
    from pyarrow import parquet  # Polars has no such encodings, and a reader need not load this.

    steps = (name for name, dtype in exact.schema.items() if dtype.is_integer() or name in decimals)
    encodings = dict.fromkeys(steps, "DELTA_BINARY_PACKED")
    table, content = exact.to_arrow(), io.BytesIO()
    with parquet.ParquetWriter(
        content,
        table.schema,
        compression="zstd",
        use_dictionary=[name for name in exact.columns if name not in encodings],
        column_encoding=encodings,
        store_decimal_as_integer=True,
        store_schema=False,
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(dict(metadata))
    return content.getvalue()


def _exactly(rows: pl.DataFrame, decimals: Mapping[str, int]) -> pl.DataFrame | None:
    floats = rows.select(*decimals)
    types = {name: pl.Decimal(_DIGITS, n) if n else pl.Int32() for name, n in decimals.items()}
    exact = floats.cast(dict(types), strict=False)
    return rows.with_columns(exact) if exact.cast(floats.schema).equals(floats) else None
