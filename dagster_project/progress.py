"""Progress on standard error: a bar in a terminal, and plain lines in a log."""

import itertools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress

from dagster_project.terminal import messages

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def showing_progress(title: str, unit: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function to call with the units that are done, and their total."""
    bar = progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn(title, markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.description}"),
        progress.TimeElapsedColumn(),
        console=messages,
        transient=True,
        disable=not messages.is_terminal,
    )
    task, last_line = bar.add_task("", total=None), time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal last_line
        tally = f"{done:,} of {total:,} {unit}"
        bar.update(task, completed=done, total=total, description=tally)
        if bar.disable and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            messages.print(f"{title}: {tally}")
            last_line = time.monotonic()

    with bar:
        yield show


@contextmanager
def counting(title: str, total: int, unit: str = "months") -> Iterator[Callable[[], None]]:
    """The same for a known total. It yields a function to call after each unit of work."""
    done = itertools.count(1)
    with showing_progress(title, unit) as show:
        show(0, total)
        yield lambda: show(next(done), total)
