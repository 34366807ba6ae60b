"""A snapshot of the history in memory, from which views at many origins are cut."""

import hashlib
import json
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from pathlib import Path

import numpy as np
import polars as pl

from warehouse.errors import WarehouseError
from warehouse.files import replacing
from warehouse.history import history_file, read_history
from warehouse.home import Home
from warehouse.point_in_time import PointInTime, known_at_macro
from warehouse.schema import Table


class Archive:
    """Some history tables as they were when it was made. Later imports do not change it."""

    def __init__(
        self, stored: Sequence[tuple[Table, pl.DataFrame]], cache: Path | None = None
    ) -> None:
        """`cache` is a folder in which processes with this same snapshot share their digests."""
        self._view, self._cache = PointInTime(stored), cache
        self.for_modelling = lru_cache(maxsize=2)(self._view.for_modelling)
        self.digests = lru_cache(maxsize=None)(self._digests)

    def _digests(self, origin: datetime) -> Mapping[str, str]:
        """By table, a digest that changes exactly when something known at the origin does."""
        path = self._cache and self._cache / f"{origin.timestamp():.0f}.json"
        if path:
            with suppress(OSError, ValueError):
                return dict(json.loads(path.read_text()))
        digests = {name: _digest(rows) for name, rows in self._view.known_at(origin).items()}
        if path:
            # The cache only saves time, so a home that cannot be written to does without.
            with suppress(WarehouseError), replacing(path) as temporary:
                temporary.write_text(json.dumps(digests))
        return digests


def open_archive(home: Home, tables: tuple[Table, ...]) -> Archive:
    """The current snapshot, which is read again only after a table's file has been replaced."""
    return _read(home, tables, _version(home, tables))


@lru_cache(maxsize=1)
def _read(home: Home, tables: tuple[Table, ...], version: str) -> Archive:
    stored = [(table, read_history(home, table)) for table in tables]
    if version != _version(home, tables):  # A file was replaced while it was being read.
        return Archive(stored)
    for folder in home.cache.glob("digests-*"):
        if folder.name != f"digests-{version}":
            shutil.rmtree(folder, ignore_errors=True)
    return Archive(stored, home.cache / f"digests-{version}")


def _version(home: Home, tables: Sequence[Table]) -> str:
    paths = [history_file(home, table) for table in tables]
    stats = [(path.name, path.stat()) for path in paths if path.exists()]
    files = [(name, stat.st_ino, stat.st_mtime_ns, stat.st_size) for name, stat in stats]
    macros = [known_at_macro(table) for table in tables]
    return hashlib.sha256(repr((files, macros)).encode()).hexdigest()[:16]


def _digest(rows: pl.DataFrame) -> str:
    digest = hashlib.sha256()
    for column in rows:
        if column.null_count() == len(column):
            continue
        digest.update(f"{column.name}:{len(column)}".encode())
        if column.dtype == pl.String:
            digest.update(repr(column.to_list()).encode())
        else:
            numbers = column.to_physical().cast(pl.Float64).fill_null(np.inf)
            digest.update(numbers.to_numpy().data)
    return digest.hexdigest()
