"""Spreads independent calls over processes. The solvers hold the GIL, so threads would not do."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_CHUNK = 10
# Starting a process takes about as long as this many solves.
_ITEMS_PER_WORKER = 50


@contextmanager
def process_pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    """A pool whose workers stop at once when the block fails or this process dies."""
    context = multiprocessing.get_context("spawn")  # Forking after Polars has run can deadlock.
    lifeline, held = context.Pipe(duplex=False)
    with ProcessPoolExecutor(workers, context, _set_up_worker, (lifeline,)) as pool:
        try:
            yield pool
        except BaseException:
            held.close()
            raise
    held.close()


def fan_out(
    function: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Iterator[Result]:
    """The results in the order of the items."""
    workers = min(workers, len(items) // _ITEMS_PER_WORKER)
    if workers < 2:
        yield from map(function, items)
        return
    with process_pool(workers) as pool:
        yield from pool.map(function, items, chunksize=_CHUNK)


def _set_up_worker(lifeline: "multiprocessing.connection.Connection") -> None:
    def exit_when_cut() -> None:
        wait([lifeline])
        os._exit(1)

    # The workers already fill the cores. Polars and the BLAS read these when they load.
    os.environ |= dict.fromkeys(("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_when_cut, daemon=True).start()
