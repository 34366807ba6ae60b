"""Dagster's own records, kept inside the home and shared by the UI and the command line."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy

from dagster_project.errors import CommandError
from dagster_project.instance.cluster import POSTGRES_VARIABLE, name_the_postgres_driver, on_cluster
from dagster_project.instance.configuration import configuration_in
from dagster_project.instance.event_log import PooledEventLog
from warehouse.home import Home

# Assets print nothing, and capturing output starts processes that answer Ctrl-C with a traceback.
_NO_CAPTURE = {
    "module": "dagster._core.storage.noop_compute_log_manager",
    "class": "NoOpComputeLogManager",
}


def instance_folder(home: Home) -> Path:
    """What Dagster calls DAGSTER_HOME."""
    return home.dagster / "cluster" if on_cluster() else home.dagster


def open_instance(home: Home) -> dg.DagsterInstance:
    folder = instance_folder(home)
    if on_cluster():
        name_the_postgres_driver()
    # Two processes that both create Dagster's databases would trip over each other.
    with home.lock("dagster"), storage_faults(home):
        chosen = configuration_in(folder)
        pooled = {
            "module": PooledEventLog.__module__,
            "class": PooledEventLog.__name__,
            "config": {"base_dir": str(folder / "history" / "runs")},
        }
        overrides: dict[str, Any] = {"compute_logs": _NO_CAPTURE}
        if not {"storage", "event_log_storage"} & chosen.keys():
            overrides["event_log_storage"] = pooled
        # Despite its name, this opens the lasting instance in that folder.
        instance = dg.DagsterInstance.local_temp(str(folder), overrides)
        instance.get_asset_keys(limit=1)
        return instance


@contextmanager
def storage_faults(home: Home) -> Iterator[None]:
    """Turns a full disk or an absent database server into a message."""
    try:
        yield
    except Exception as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, sqlalchemy.exc.DBAPIError | sqlite3.Error):
            cause = cause.__cause__
        if cause is None:
            raise
        reason = str(getattr(cause, "orig", cause)).strip().partition("\n")[0]
        place, remedy = (
            ("PostgreSQL", f"Check the server and {POSTGRES_VARIABLE}")
            if on_cluster()
            else (home.dagster, "If the disk is full, free some space")
        )
        raise CommandError(
            f"Dagster cannot keep its records in {place}: {reason}. {remedy}, and run the command "
            "again. Finished results are kept."
        ) from None
