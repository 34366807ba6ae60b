"""Lets a command show the progress of the daily assets that it runs in its own process."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from assets.short_term.days import Counter, unwatched

COUNTER: ContextVar[Counter] = ContextVar("counter", default=unwatched)


@contextmanager
def watching(counter: Counter) -> Iterator[None]:
    previous = COUNTER.set(counter)
    try:
        yield
    finally:
        COUNTER.reset(previous)
