"""Pulling several sources at once, each in a thread of its own and at its own pace."""

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from dataclasses import replace
from threading import Event, Thread
from typing import TypeVar

from warehouse.errors import WarehouseError
from warehouse.sources.clients.errors import SourceUnavailableError
from warehouse.sources.clients.feeds import Span
from warehouse.sources.clients.pacing import Clock
from warehouse.sources.clients.puller import Puller
from warehouse.sources.clients.report import Report

# Called in the caller's thread with, by source, the days done and their total.
Watcher = Callable[[Mapping[str, tuple[int, int]]], None]

_Result = TypeVar("_Result")

_GLANCE_SECONDS = 0.2
# Time to store what has arrived. A thread that still waits for a reply then is left behind.
_SECONDS_TO_STOP = 10
_OUT_OF_TIME = "Stopped at the time limit. The next pull resumes."


def pull_side_by_side(
    puller: Puller,
    sources: Sequence[str],
    span: Span,
    *,
    refresh: bool = False,
    watch: Watcher | None = None,
    seconds: float = float("inf"),
) -> list[Report]:
    """A report for each source. After `seconds` or an interrupt, all store what they have."""
    stop, deadline = Event(), time.monotonic() + seconds
    puller = replace(puller, clock=stoppable(puller.clock, stop))
    days = dict.fromkeys(sources, (0, 0))

    def pull(source: str) -> Report:
        def progress(done: int, total: int) -> None:
            days[source] = done, total
            if done < total:
                _require_running(stop)

        try:
            return puller.pull(source, span, refresh=refresh, progress=progress)
        except WarehouseError as error:
            return Report(source, errors=[str(error)])

    pulls = {source: in_thread(pull, source) for source in sources}
    try:
        while wait(pulls.values(), _GLANCE_SECONDS).not_done and time.monotonic() < deadline:
            if watch:
                watch(dict(days))
    finally:
        stop.set()
        wait(pulls.values(), _SECONDS_TO_STOP)
    return [
        each.result() if each.done() else Report(source, errors=[_OUT_OF_TIME])
        for source, each in pulls.items()
    ]


def in_thread(work: Callable[[str], _Result], source: str) -> Future[_Result]:
    """Unlike those of an executor, the thread does not keep the process from ending."""
    future: Future[_Result] = Future()

    def run() -> None:
        try:
            future.set_result(work(source))
        except BaseException as error:  # noqa: BLE001 - The caller's thread raises it.
            future.set_exception(error)

    Thread(target=run, name=f"pull-{source}", daemon=True).start()
    return future


def stoppable(clock: Clock, stop: Event) -> Clock:
    """A clock whose every wait ends the source's pull once `stop` is set."""

    def sleep(seconds: float) -> None:
        while seconds > 0:
            _require_running(stop)
            clock.sleep(min(seconds, _GLANCE_SECONDS))
            seconds -= _GLANCE_SECONDS

    return replace(clock, sleep=sleep)


def _require_running(stop: Event) -> None:
    if stop.is_set():
        raise SourceUnavailableError(_OUT_OF_TIME)
