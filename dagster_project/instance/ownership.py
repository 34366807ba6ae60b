"""Finds the runs whose process has died. Left open, they would fill Dagster's queue for good.

A process holds a lock for as long as its run lasts, and the system frees it if the process dies.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import Timeout

from warehouse.home import Home

OWNER_TAG = "mibelcast/owner"

_OPEN = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED]


@contextmanager
def owning_a_run(home: Home) -> Iterator[dict[str, str]]:
    """Yields the tag to give the run."""
    name = f"run-{uuid.uuid4().hex}"
    with _held(home, name):
        yield {OWNER_TAG: name}


def close_abandoned_runs(home: Home, instance: dg.DagsterInstance) -> int:
    """A command's run counts as cancelled. A scheduled one fails, so that there is an alert."""
    closed = 0
    for run in instance.get_runs(dg.RunsFilter(statuses=_OPEN)):
        if OWNER_TAG in run.tags:
            with suppress(Timeout), _held(home, run.tags[OWNER_TAG]):
                # It may have finished since the list was made.
                if instance.get_runs(dg.RunsFilter([run.run_id], statuses=_OPEN)):
                    scheduled = run.remote_job_origin is not None
                    close = (
                        instance.report_run_failed if scheduled else instance.report_run_canceled
                    )
                    close(run, "The process of this run was stopped before it had finished.")
                    closed += 1
    return closed


@contextmanager
def _held(home: Home, name: str) -> Iterator[None]:
    lock = home.lock(name)
    lock.acquire(timeout=0)
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            Path(lock.lock_file).unlink()
