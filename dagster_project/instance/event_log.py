"""Dagster's SQLite event log, with connections that stay open.

The stock class builds an engine, connects and checkpoints for every event. A month has 500 events
for its draws, and that took three times as long as solving them. The files are the same.
"""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage

_INDEX = "index"
_SECONDS_TO_WAIT_FOR_A_WRITER = 60


class PooledEventLog(SqliteEventLogStorage):
    """Keeps an engine for the index and one for the latest run."""

    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, sqlalchemy.Engine] = {}
        self._engines_lock = threading.Lock()
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "PooledEventLog":
        return cls(inst_data=inst_data, **config_value)

    def index_connection(self) -> AbstractContextManager[sqlalchemy.Connection]:
        return self.run_connection(_INDEX)

    @contextmanager
    def run_connection(self, run_id: str | None = None) -> Iterator[sqlalchemy.Connection]:
        with self._engine(run_id or _INDEX).begin() as connection:
            yield connection

    def _engine(self, shard: str) -> sqlalchemy.Engine:
        with self._engines_lock:
            if shard not in self._engines:
                for earlier in self._engines.keys() - {_INDEX}:
                    self._engines.pop(earlier).dispose()
                with super().run_connection(shard):  # Creates the tables of a new file.
                    self._engines[shard] = _pooled_engine(self.conn_string_for_shard(shard))
            return self._engines[shard]


def _pooled_engine(address: str) -> sqlalchemy.Engine:
    waiting = {"timeout": _SECONDS_TO_WAIT_FOR_A_WRITER}
    engine = sqlalchemy.create_engine(address, connect_args=waiting)
    # With a write-ahead log this cannot corrupt the file. A power cut may cost the last events.
    sqlalchemy.event.listen(engine, "connect", lambda c, _: c.execute("PRAGMA synchronous=NORMAL"))
    return engine
