"""Forks a command's workers at its very start, which spares each the seconds of its imports.

Forking is safe only until Polars has first run: a child would wait for threads that it lacks.
"""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from warehouse.home import Home


def polars_has_run() -> bool:
    """Merely importing a module that builds a frame starts its pool of threads."""
    names = (path.read_text() for path in Path("/proc/self/task").glob("*/comm"))
    try:
        return any(name.startswith(("polars-0", "tokio", "async-exec")) for name in names)
    except OSError:
        return True


@contextmanager
def early_workers(home: Home) -> Iterator[None]:
    """Where it cannot fork, it does nothing, and workers are started when they are needed."""
    if sys.platform != "linux" or polars_has_run():
        yield
        return
    from assets.stage.fan_out import process_pool
    from dagster_project.instance.cluster import runs_at_once
    from dagster_project.running.workers import EARLY_POOL, warm_up
    from dagster_project.settings import load_settings

    if (workers := runs_at_once(settings := load_settings(home))) < 2 or polars_has_run():
        yield
        return
    gc.freeze()  # Else each worker's collector would go through, and so copy, all that is loaded.
    with process_pool(workers, fork=True) as pool:
        for _ in range(workers):
            pool.submit(warm_up, home, settings)
        previous = EARLY_POOL.set(pool)
        try:
            yield
        finally:
            EARLY_POOL.reset(previous)
