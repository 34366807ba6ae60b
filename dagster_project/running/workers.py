"""A command's workers. Each is a process that does one run at a time, or waits for a cluster's.

Threads would not do even for waiting: Dagster's runs deadlock on the lock of `logging`.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from typing import Any

from assets.stage.fan_out import process_pool
from dagster_project.errors import CommandError
from dagster_project.instance.cluster import on_cluster
from dagster_project.running.runner import Runner, runner_for
from dagster_project.settings import RunSettings, Settings
from warehouse.home import Home

# Launches one run. It can be sent to another process.
Work = Callable[[Runner], object]
# Starts it. The future holds the reason why it failed, if it did.
Start = Callable[[Work], Future[str | None]]

EARLY_POOL: ContextVar[Executor | None] = ContextVar("early_pool", default=None)


@contextmanager
def open_workers(
    count: int, home: Home, settings: Settings, *, remote: bool = False
) -> Iterator[Start]:
    """With `remote`, the workers only wait for those of the cluster."""
    if count < 2:
        yield lambda work: _finished(_run(work, home, settings, remote))
        return
    one_core, early = _on_one_core(settings), EARLY_POOL.get()
    try:
        with nullcontext(early) if early else process_pool(count) as pool:
            yield lambda work: pool.submit(_run, work, home, one_core, remote)
    except BrokenExecutor as error:
        raise CommandError(
            "A worker was killed, perhaps for lack of memory. Run the command again to go on, "
            "with fewer `workers` under [run] in mibelcast.toml if it recurs."
        ) from error


def run_once(work: Work, home: Home, settings: Settings) -> str | None:
    """On a worker if the command has any, since those have opened Dagster's records already."""
    with open_workers(2 if EARLY_POOL.get() else 1, home, settings) as start:
        return start(work).result()


def materializing(assets: Sequence[str], **options: Any) -> Work:
    """The options are those of `Runner.materialize`."""
    return partial(Runner.materialize, assets=assets, **options)


def warm_up(home: Home, settings: Settings) -> None:
    """What a worker can do while the command plans. If it fails, so will the first run."""
    runner_for(home, _on_one_core(settings), remote=on_cluster())


def _on_one_core(settings: Settings) -> Settings:
    return settings.model_copy(update={"run": RunSettings(workers=1)})


def _finished(reason: str | None) -> Future[str | None]:
    future: Future[str | None] = Future()
    future.set_result(reason)
    return future


def _run(work: Work, home: Home, settings: Settings, remote: bool) -> str | None:
    try:
        work(runner_for(home, settings, remote=remote))
    except CommandError as error:
        return str(error)
    return None
