"""Reading and writing single files so that a crash never leaves half of one."""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import polars as pl

from warehouse.errors import WarehouseError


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
    with replacing(path) as temporary, temporary.open("wb") as file:
        rows.write_parquet(file, metadata=dict(metadata or {}))


def read_parquet(path: Path, columns: list[str] | None = None) -> pl.DataFrame:
    try:
        return pl.read_parquet(path, columns=columns, glob=False, hive_partitioning=False)
    except (OSError, pl.exceptions.PolarsError) as error:
        raise WarehouseError(f"{path} is damaged ({error}). Delete it and run again.") from error
