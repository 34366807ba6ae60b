"""Ties a run to the process that carries it out, whoever started that and on whichever host.

The process holds a lock, which the system frees if it dies, and watches for Terminate.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
import sqlalchemy
from dagster._utils.interrupts import capture_interrupts, pop_captured_interrupt
from filelock import Timeout

from warehouse.home import Home

_SECONDS_BETWEEN_LOOKS = 1
_STOPPED = (dg.DagsterRunStatus.CANCELING, dg.DagsterRunStatus.CANCELED)


@contextmanager
def owning(home: Home, instance: dg.DagsterInstance, run_id: str) -> Iterator[None]:
    """Meanwhile an interrupt goes to Dagster, which ends the run in good order."""
    finished, terminated, lost = threading.Event(), threading.Event(), threading.Event()

    def keep_interrupting() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LOOKS):
            with suppress(sqlalchemy.exc.SQLAlchemyError):
                if (run := instance.get_run_by_id(run_id)) and run.status in _STOPPED:
                    terminated.set()
            if terminated.is_set() or lost.is_set():
                os.kill(os.getpid(), signal.SIGINT)  # At each look: one may be swallowed.

    watcher = threading.Thread(target=keep_interrupting, daemon=True)
    with _held(home, run_id), capture_interrupts(), _on_lost_interrupt(lost.set):
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            watcher.join()
        # One that came after the run's last step would otherwise be lost.
        if (pop_captured_interrupt() or lost.is_set()) and not terminated.is_set():
            raise KeyboardInterrupt


def has_owner(home: Home, run_id: str) -> bool:
    try:
        with _held(home, run_id):
            return False
    except Timeout:
        return True


@contextmanager
def _on_lost_interrupt(note: Callable[[], None]) -> Iterator[None]:
    """An interrupt that lands in a finalizer cannot be raised: Python prints it and goes on."""
    usual = sys.unraisablehook

    def hook(unraisable: "sys.UnraisableHookArgs") -> None:
        if isinstance(unraisable.exc_value, dg.DagsterExecutionInterruptedError):
            note()
        else:
            usual(unraisable)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual


@contextmanager
def _held(home: Home, run_id: str) -> Iterator[None]:
    lock = home.lock(f"run-{run_id}")
    lock.acquire(timeout=0)
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            Path(lock.lock_file).unlink()
