"""Dagster's SQLite event log, made quick for runs of many partitions. Dagster's own reads it.

The stock class connects and checkpoints for every event, and consults its migrations for every
run. A month has 500 events for its draws, and that took three times as long as solving them.
"""

import json
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy
from dagster._core.storage.event_log import SqlEventLogStorageTable, SqliteEventLogStorage

_INDEX = "index"
_SECONDS_TO_WAIT_FOR_A_WRITER = 60
# With the usual 4,096, a run's empty tables alone take 110 kB.
_RUN_PAGE_BYTES = 1024
_KIND = dg.DagsterEventType
_ONE_FOR_EACH_DRAW = (_KIND.ASSET_MATERIALIZATION_PLANNED, _KIND.ASSET_MATERIALIZATION)
_ENDINGS = (_KIND.RUN_SUCCESS, _KIND.RUN_FAILURE, _KIND.RUN_CANCELED)


class PooledEventLog(SqliteEventLogStorage):
    """Keeps an engine for the index and one for the run under way, and writes draws together."""

    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, sqlalchemy.Engine] = {}
        self._held: list[dg.EventLogEntry] = []
        self._added: set[str] = set()
        self._lock = threading.RLock()
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "PooledEventLog":
        return cls(inst_data=inst_data, **config_value)

    def store_event(self, event: dg.EventLogEntry) -> None:
        """A draw's event waits for the next of another kind, or for any reader in this process."""
        with self._lock:
            if self._held and _series(event) != _series(self._held[0]):
                self._store_held()
            if _series(event):
                self._held.append(event)
                return
            super().store_event(event)
            if event.dagster_event_type in _ENDINGS:
                self._close(event.run_id)  # Else a worker that ends leaves its write-ahead log.

    def index_connection(self) -> AbstractContextManager[sqlalchemy.Connection]:
        return self.run_connection(_INDEX)

    @contextmanager
    def run_connection(self, run_id: str | None = None) -> Iterator[sqlalchemy.Connection]:
        with self._lock:
            self._store_held()
            engine = self._engine(run_id or _INDEX)
        with engine.begin() as connection:
            yield connection

    def has_table(self, table_name: str) -> bool:
        return self._lasting(super().has_table, table_name)

    def has_secondary_index(self, name: str) -> bool:
        return self._lasting(super().has_secondary_index, name)

    def _has_asset_key_col_on_connection(self, conn: Any, column_name: str) -> bool:
        return self._lasting(partial(super()._has_asset_key_col_on_connection, conn), column_name)

    def _lasting(self, has: Callable[[str], bool], name: str) -> bool:
        """Dagster asks at every event what its migrations have added, and they only ever add."""
        if name not in self._added and has(name):
            self._added.add(name)
        return name in self._added

    def _event_to_row(self, event: dg.EventLogEntry) -> dict[str, Any]:
        row = super()._event_to_row(event)
        return row | {"event": json.dumps(json.loads(row["event"]), separators=(",", ":"))}

    def _store_held(self) -> None:
        if not self._held:
            return
        (*events, last), self._held = self._held, []
        if rows := list(map(self._event_to_row, events)):
            for shard in (last.run_id, _INDEX):
                with self.run_connection(shard) as connection:
                    connection.execute(SqlEventLogStorageTable.insert(), rows)
        super().store_event(last)  # It also becomes the asset's latest.

    def _engine(self, shard: str) -> sqlalchemy.Engine:
        if shard not in self._engines:
            for earlier in self._engines.keys() - {_INDEX}:
                self._close(earlier)
            if not self._has_tables(shard):
                with super().run_connection(shard):  # It creates them.
                    pass
            self._engines[shard] = _pooled_engine(self.conn_string_for_shard(shard))
        return self._engines[shard]

    def _close(self, shard: str) -> None:
        if engine := self._engines.pop(shard, None):
            engine.dispose()

    def _has_tables(self, shard: str) -> bool:
        """A new run's file gets those of the index, unless another process is creating them."""
        path, index = (Path(self.path_for_shard(name)) for name in (shard, _INDEX))
        with suppress(sqlite3.Error):
            if not path.exists() and shard != _INDEX:
                _copy_tables(index, path)
            with closing(sqlite3.connect(path)) as file:
                return bool(file.execute("SELECT 1 FROM alembic_version").fetchall())
        return False


def _series(event: dg.EventLogEntry) -> object:
    """What the events that can be written together share, or None for any other event."""
    if event.dagster_event_type not in _ONE_FOR_EACH_DRAW or not event.run_id:
        return None
    told = event.get_dagster_event()
    tagged = event.asset_materialization and event.asset_materialization.tags
    if tagged or "|" not in (told.partition or ""):
        return None
    return event.run_id, told.event_type, told.asset_key


def _copy_tables(source: Path, target: Path) -> None:
    """Without their indexes, which one run's few hundred rows do not need."""
    with closing(sqlite3.connect(source)) as file:
        query = "SELECT sql FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        definitions = [sql for (sql,) in file.execute(query)]
        revisions = file.execute("SELECT version_num FROM alembic_version").fetchall()
    with closing(sqlite3.connect(target)) as file:
        file.executescript(
            f"PRAGMA page_size={_RUN_PAGE_BYTES}; PRAGMA journal_mode=WAL;"
            f" PRAGMA synchronous=NORMAL; BEGIN IMMEDIATE; {'; '.join(definitions)};"
        )
        file.executemany("INSERT INTO alembic_version VALUES (?)", revisions)
        file.commit()


def _pooled_engine(address: str) -> sqlalchemy.Engine:
    waiting = {"timeout": _SECONDS_TO_WAIT_FOR_A_WRITER}
    engine = sqlalchemy.create_engine(address, connect_args=waiting)
    # With a write-ahead log this cannot corrupt the file. A power cut may cost the last events.
    sqlalchemy.event.listen(engine, "connect", lambda c, _: c.execute("PRAGMA synchronous=NORMAL"))
    return engine
