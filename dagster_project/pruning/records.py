"""Dagster's records of old runs and ticks.

Dagster's own deletion of a run takes its materializations along, and the UI would then show every
older month as missing. So each partition's latest materialization and check stay.
"""

import shutil
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

import dagster as dg
import sqlalchemy as sql
from dagster._core.execution.backfill import BULK_ACTION_TERMINAL_STATUSES
from dagster._core.storage.event_log import SqlEventLogStorage, schema
from dagster._core.storage.tags import BACKFILL_ID_TAG

from dagster_project.errors import CommandError
from models.calendar import Month

_FINISHED = [dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED]
_RUNS_AT_ONCE = 500
_EVENTS, _TAGS = schema.SqlEventLogStorageTable, schema.AssetEventTagsTable
_CHECKS = schema.AssetCheckExecutionsTable


def old_runs(instance: dg.DagsterInstance, before: datetime) -> list[str]:
    """Those that had ended by then, unless a backfill that goes on still counts them."""
    backfills = instance.get_backfills()
    going_on = {b.backfill_id for b in backfills if b.status not in BULK_ACTION_TERMINAL_STATUSES}
    runs = instance.get_runs(dg.RunsFilter(statuses=_FINISHED, updated_before=before))
    return [run.run_id for run in runs if run.tags.get(BACKFILL_ID_TAG) not in going_on]


def run_files(folder: Path, run_id: str) -> Iterator[Path]:
    """Its SQLite file, and any output that Dagster has captured."""
    logs = (folder / "history" / "runs" / f"{run_id}.db{end}" for end in ("", "-wal", "-shm"))
    yield from (
        path for path in (*logs, *(folder / "storage" / run_id).rglob("*")) if path.is_file()
    )


def delete_runs(instance: dg.DagsterInstance, folder: Path, runs: Sequence[str]) -> None:
    events, checks = _EVENTS.alias(), _CHECKS.alias()
    made = events.c.dagster_event_type == dg.DagsterEventType.ASSET_MATERIALIZATION.value
    latest = _latest(events, "asset_key", "partition").where(made)
    checked = _latest(checks, "asset_key", "check_name", "partition")
    for some in (runs[at : at + _RUNS_AT_ONCE] for at in range(0, len(runs), _RUNS_AT_ONCE)):
        _delete_events(instance, _EVENTS.c.run_id.in_(some) & _EVENTS.c.id.not_in(latest))
        with _event_log(instance).index_transaction() as connection:
            outdated = _CHECKS.c.run_id.in_(some) & _CHECKS.c.id.not_in(checked)
            connection.execute(_CHECKS.delete().where(outdated))
        for run_id in some:
            for path in list(run_files(folder, run_id)):
                path.unlink(missing_ok=True)
            shutil.rmtree(folder / "storage" / run_id, ignore_errors=True)
            instance.run_storage.delete_run(run_id)  # Last, so that a crash leaves it to be found.


def forget_partitions(
    instance: dg.DagsterInstance, assets: Iterable[str], months: Sequence[Month]
) -> None:
    """The UI then shows them as missing, which they are."""
    keys = list(map(dg.AssetKey, assets))
    # A draw's key ends in its month.
    month = sql.func.substr(_EVENTS.c.partition, sql.func.length(_EVENTS.c.partition) - 6)
    theirs = _EVENTS.c.asset_key.in_([key.to_string() for key in keys])
    _delete_events(instance, theirs & month.in_(list(map(str, months))))
    instance.wipe_asset_cached_status(keys)


def delete_ticks(instance: dg.DagsterInstance, before: datetime) -> None:
    for state in instance.all_instigator_state():
        instance.purge_ticks(state.instigator_origin_id, state.selector_id, before.timestamp())
    if instance.schedule_storage:
        instance.schedule_storage.purge_asset_evaluations(before.timestamp())


def shrink_databases(folder: Path) -> None:
    """SQLite only reuses the space of deleted rows. One that is busy is left at that."""
    for name in ("history/runs/index.db", "history/runs.db", "schedules/schedules.db"):
        if (folder / name).exists():
            with (
                suppress(sqlite3.OperationalError),
                closing(sqlite3.connect(folder / name)) as file,
            ):
                file.executescript("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)")


def _latest(rows: sql.FromClause, *names: str) -> "sql.Select[int]":
    return sql.select(sql.func.max(rows.c.id)).group_by(*(rows.c[name] for name in names))


def _delete_events(instance: dg.DagsterInstance, which: "sql.ColumnElement[bool]") -> None:
    with _event_log(instance).index_transaction() as connection:
        # SQLite would give the last row's number to the next, and sensors would overlook that one.
        last = connection.execute(sql.select(sql.func.max(_EVENTS.c.id))).scalar() or 0
        doomed = which & (_EVENTS.c.id < last)
        connection.execute(
            _TAGS.delete().where(_TAGS.c.event_id.in_(sql.select(_EVENTS.c.id).where(doomed)))
        )
        connection.execute(_EVENTS.delete().where(doomed))


def _event_log(instance: dg.DagsterInstance) -> SqlEventLogStorage:
    log = instance.event_log_storage
    # A `storage` in dagster.yaml wraps its three parts.
    inner = getattr(getattr(log, "_storage", None), "event_log_storage", log)
    if not isinstance(inner, SqlEventLogStorage):
        raise CommandError("Dagster's events are not in SQL here, so they cannot be pruned.")
    return inner
