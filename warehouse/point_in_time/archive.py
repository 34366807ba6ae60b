"""A snapshot of the history in memory, from which views at many origins are cut."""

import hashlib
import json
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import polars as pl

from warehouse.errors import WarehouseError
from warehouse.files import write_bytes
from warehouse.history import history_file, read_history
from warehouse.home import Home
from warehouse.point_in_time.view import PointInTime, known_at_macro, with_every_hour
from warehouse.schema import INSTANT, Table

# No value is published longer than this before the time or the day in its key.
LONGEST_NOTICE = timedelta(days=2)


class Archive:
    """Some history tables as they were when it was made. Later imports do not change it."""

    def __init__(
        self, stored: Sequence[tuple[Table, pl.DataFrame]], cache: Path | None = None
    ) -> None:
        """`cache` is a folder in which processes and later snapshots share their digests."""
        self._stored, self._cache = stored, cache
        self._known_at = lru_cache(maxsize=1)(self._cut)
        self.digests = lru_cache(maxsize=None)(self._digests)

    @cached_property
    def _view(self) -> PointInTime:
        return PointInTime(self._stored)

    @cached_property
    def _row_hashes(self) -> list[pl.Series]:
        return [rows.hash_rows() for _, rows in self._stored]

    def _cut(self, origin: datetime) -> dict[str, pl.DataFrame]:
        return self._view.known_at(origin)

    def for_modelling(self, origin: datetime) -> dict[str, pl.DataFrame]:
        return with_every_hour(self._known_at(origin), origin)

    def _digests(self, origin: datetime) -> Mapping[str, str]:
        """By table, a digest that changes exactly when something known at the origin does."""
        if self._cache is None:
            return self._fresh_digests(origin)
        path, basis = self._cache / f"{origin.timestamp():.0f}.json", self._basis(origin)
        with suppress(OSError, ValueError, LookupError, TypeError):
            return dict(json.loads(path.read_text())[basis])
        digests = self._fresh_digests(origin)
        # The cache only saves time, so a home that cannot be written to does without.
        with suppress(WarehouseError):
            write_bytes(json.dumps({basis: digests}).encode(), path)
        return digests

    def _fresh_digests(self, origin: datetime) -> dict[str, str]:
        return {name: _digest(rows) for name, rows in self._known_at(origin).items()}

    def _basis(self, origin: datetime) -> str:
        """A quick hash of all that the origin might know, which each day's new rows leave alone."""
        reach, parts = (origin + LONGEST_NOTICE).astimezone(UTC), []
        for (table, rows), hashes in zip(self._stored, self._row_hashes, strict=True):
            key, within = rows[table.key_names[0]], hashes
            if key.dtype.is_temporal():
                within = hashes.filter(key <= (reach if key.dtype == INSTANT else reach.date()))
            parts.append((known_at_macro(table), within.bitwise_xor()))
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def open_archive(home: Home, tables: tuple[Table, ...]) -> Archive:
    """The current snapshot, which is read again only after a table's file has been replaced."""
    paths = (history_file(home, table) for table in tables)
    stats = (path.stat() for path in paths if path.exists())
    return _read(home, tables, tuple((s.st_ino, s.st_mtime_ns, s.st_size) for s in stats))


@lru_cache(maxsize=1)
def _read(home: Home, tables: tuple[Table, ...], _version: Hashable) -> Archive:
    return Archive([(table, read_history(home, table)) for table in tables], home.cache / "digests")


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
