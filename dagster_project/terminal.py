"""What every command starts from: the home and the terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from rich.console import Console

from warehouse.home import Home

# Users' text must never be read as markup.
output = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
messages = Console(
    markup=False,
    highlight=False,
    emoji=False,
    soft_wrap=True,
    stderr=True,
    force_jupyter=False,
    # Jupyter sets FORCE_COLOR, but would show every frame of a progress bar.
    force_terminal=None if sys.stderr.isatty() else False,
)

_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


def open_home(root: Path | None = None) -> Home:
    """The user's home. Bad settings stop a command here, before it has changed anything."""
    home = Home.open(root)
    if home.settings_file.exists():
        from dagster_project.settings import load_settings

        load_settings(home)
    return home


def warn(text: str) -> None:
    if (collected := _COLLECTED.get()) is None:
        messages.print(f"Warning: {text}", style="yellow")
    else:
        collected.append(text)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Meanwhile they are not printed, but added to the list."""
    previous = _COLLECTED.set(collected := list[str]())
    try:
        yield collected
    finally:
        _COLLECTED.reset(previous)
