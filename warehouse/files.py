"""Reading and writing single files so that a crash never leaves half of one."""

import io
import os
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import polars as pl

from warehouse.errors import WarehouseError

_LONGEST_WRITE_SECONDS = 3_600


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary path, which becomes `path` if the block succeeds."""
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    except OSError as error:
        raise WarehouseError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_parquet(
    rows: pl.DataFrame, path: Path, metadata: Mapping[str, str] | None = None
) -> None:
    content = io.BytesIO()  # Polars would report a full disk as an error of its own.
    rows.write_parquet(content, metadata=dict(metadata or {}))
    with replacing(path) as temporary:
        temporary.write_bytes(content.getbuffer())


def read_parquet(
    path: Path,
    columns: list[str] | None = None,
    where: pl.Expr | None = None,
    optional: Mapping[str, pl.DataType] | None = None,
) -> pl.DataFrame:
    """`optional` columns are null in a file that was written before they were added."""
    try:
        rows = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        if optional and (absent := optional.keys() - rows.collect_schema().names()):
            rows = rows.with_columns(pl.lit(None, optional[name]).alias(name) for name in absent)
        rows = rows if where is None else rows.filter(where)
        return (rows if columns is None else rows.select(columns)).collect()
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise WarehouseError(f"{path} is damaged ({error}). Delete it and run again.") from error


def remove_leftovers(folder: Path) -> None:
    """Deletes the temporary files of writers that were killed."""
    for path in folder.rglob(".*.tmp"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _LONGEST_WRITE_SECONDS:
                path.unlink()
