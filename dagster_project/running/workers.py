"""A command's workers. Each is a process that does one run at a time, or waits for a cluster's.

Threads would not do even for waiting: Dagster's runs deadlock on the lock of `logging`.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, nullcontext
from functools import lru_cache

from assets.stage.fan_out import process_pool
from assets.wiring.keys import run_key
from dagster_project.errors import CommandError
from dagster_project.instance.cluster import on_cluster, require_a_worker
from dagster_project.planning.batches import Batch
from dagster_project.running.early_workers import EARLY_POOL
from dagster_project.running.runner import Runner
from dagster_project.settings import RunSettings, Settings
from warehouse.home import Home

# Starts a run. Its future holds the reason why it failed, if it did.
Start = Callable[[Batch], Future[str | None]]


@contextmanager
def open_workers(count: int, home: Home, settings: Settings) -> Iterator[Start]:
    if on_cluster():
        require_a_worker()
    if count < 2:
        yield lambda batch: _finished(_run(batch, home, settings))
    else:
        one_core = settings.model_copy(update={"run": RunSettings(workers=1)})
        early = EARLY_POOL.get()
        try:
            with nullcontext(early) if early else process_pool(count) as pool:
                yield lambda batch: pool.submit(_run, batch, home, one_core)
        except BrokenExecutor as error:
            raise CommandError(
                "A worker was killed, perhaps for lack of memory. Run the command again to go on, "
                "with fewer `workers` under [run] in mibelcast.toml if it recurs."
            ) from error


def _finished(reason: str | None) -> Future[str | None]:
    future: Future[str | None] = Future()
    future.set_result(reason)
    return future


@lru_cache(maxsize=1)
def _runner(home: Home, settings: Settings, *, remote: bool) -> Runner:
    return Runner(home, settings, remote=remote)


def _run(batch: Batch, home: Home, settings: Settings) -> str | None:
    try:
        runner = _runner(home, settings, remote=on_cluster())
        if batch.draws is None:
            runner.materialize(batch.assets, str(batch.month))
        else:
            ends = run_key(batch.month, batch.draws[0]), run_key(batch.month, batch.draws[-1])
            runner.materialize(batch.assets, partition_range=ends)
    except CommandError as error:
        return str(error)
    return None
