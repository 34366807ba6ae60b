"""A snapshot of the history in memory, from which views at many origins are cut."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import lru_cache

import numpy as np
import polars as pl

from warehouse.history import history_file, read_history
from warehouse.home import Home
from warehouse.point_in_time import PointInTime
from warehouse.schema import Table


class Archive:
    """Some history tables as they were when it was made. Later imports do not change it."""

    def __init__(self, stored: Sequence[tuple[Table, pl.DataFrame]]) -> None:
        self._view = PointInTime(stored)
        self._digests: dict[datetime, dict[str, str]] = {}
        self.for_modelling = lru_cache(maxsize=2)(self._view.for_modelling)

    def digests(self, origin: datetime) -> Mapping[str, str]:
        """By table, a digest that changes exactly when something known at the origin does."""
        if origin not in self._digests:
            known = self._view.known_at(origin)
            self._digests[origin] = {name: _digest(rows) for name, rows in known.items()}
        return self._digests[origin]


def open_archive(home: Home, tables: tuple[Table, ...]) -> Archive:
    """The current snapshot, which is read again only after a table's file has been replaced."""
    paths = [history_file(home, table) for table in tables]
    stats = [path.stat() for path in paths if path.exists()]
    return _read(home, tables, tuple((s.st_ino, s.st_mtime_ns, s.st_size) for s in stats))


@lru_cache(maxsize=1)
def _read(home: Home, tables: tuple[Table, ...], _versions: object) -> Archive:
    return Archive([(table, read_history(home, table)) for table in tables])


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
