"""Spreads independent calls over processes. The solvers hold the GIL, so threads would not do."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import Connection, wait
from typing import TypeVar

from threadpoolctl import threadpool_limits

Item = TypeVar("Item")
Result = TypeVar("Result")

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def process_pool(workers: int, *, fork: bool = False) -> Iterator[ProcessPoolExecutor]:
    """A pool whose workers stop at once when the block fails or this process dies.

    Forked workers need not load the libraries again, but would deadlock if Polars had already run.
    """
    context = multiprocessing.get_context("fork" if fork else "spawn")
    lifeline, held = multiprocessing.Pipe(duplex=False)
    ends = lifeline, held if fork else None
    with ProcessPoolExecutor(workers, context, _set_up_worker, ends) as pool:
        try:
            if fork:
                pool.submit(int).result()  # The first call forks them all.
            yield pool
        except BaseException:
            held.close()
            raise
    held.close()


def fan_out(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int
) -> Iterator[Result]:
    """The results in the order of the items, of which only a few are held at a time."""
    if workers < 2:
        yield from map(function, items)
        return
    started: deque[Future[Result]] = deque()
    with process_pool(workers) as pool:
        for item in items:
            started.append(pool.submit(function, item))
            if len(started) > 2 * workers:
                yield started.popleft().result()
        yield from (future.result() for future in started)


def _set_up_worker(lifeline: Connection, inherited: Connection | None) -> None:
    def exit_when_cut() -> None:
        wait([lifeline])
        os._exit(1)

    if inherited:
        inherited.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_when_cut, daemon=True).start()
    # The workers already fill the cores. The variables reach the libraries that are yet to start.
    os.environ |= dict.fromkeys(("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    threadpool_limits(1)
    _keep_freed_memory()


def _keep_freed_memory() -> None:
    """Else glibc returns each large array to the system, and the next must be paged in again."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        mallopt(_M_TRIM_THRESHOLD, 256 * 2**20)
