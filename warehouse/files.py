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
    write_bytes(as_parquet(rows, metadata), path)


def write_bytes(content: bytes, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def as_parquet(rows: pl.DataFrame, metadata: Mapping[str, str] | None = None) -> bytes:
    content = io.BytesIO()  # Polars would report a full disk as an error of its own.
    rows.write_parquet(content, metadata=dict(metadata or {}))
    return content.getvalue()


def read_parquet(
    path: Path,
    columns: list[str] | None = None,
    where: pl.Expr | None = None,
    dtypes: Mapping[str, pl.DataType] | None = None,
) -> pl.DataFrame:
    """Columns with `dtypes` get them back, and are null if the file is older than they are."""
    try:
        rows = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        if dtypes:
            found = rows.collect_schema()
            rows = rows.with_columns(
                (pl.col(name) if name in found else pl.lit(None)).cast(dtype).alias(name)
                for name, dtype in dtypes.items()
                if found.get(name) != dtype
            )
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
