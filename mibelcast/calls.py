"""How a method runs its operation: in this process, or in one of its own.

A process of its own sees none of the user's modules, and may fork workers and handle signals, which
would upset a notebook or a script that has no `__main__` guard.
"""

import pickle
import subprocess
import sys
import traceback
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

from mibelcast.errors import Error, ResultWarning
from mibelcast.packages import child_environment, names_are_taken

# From `warnings.warn`, past this module, the method and its check, to the user's line.
_STACK_LEVEL = 5
_SECONDS_BETWEEN_LOOKS = 0.05


@dataclass
class Reply:
    """What became of an operation. It holds nothing of our other packages."""

    result: Any = None
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    trace: str | None = None


def read(operation: str, /, **options: Any) -> Any:
    """For an operation that makes nothing. It is quick to repeat, unless a name is taken."""
    return _delivered((_run_apart if names_are_taken() else run_here)(operation, options))


def make(operation: str, /, **options: Any) -> Any:
    """For an operation that may compute."""
    return _delivered(_run_apart(operation, options))


def run_here(operation: str, options: dict[str, Any]) -> Reply:
    """Each module of `mibelcast.operations` has a function of its own name."""
    from dagster_project.terminal import collecting_warnings, messages
    from mibelcast.operations.faults import FAULTS

    with collecting_warnings() as warned:
        try:
            module = import_module(f"mibelcast.operations.{operation}")
            answer = getattr(module, operation)(**options)
        except FAULTS as fault:
            return Reply(None, warned, str(fault))
        except Exception as error:  # noqa: BLE001
            return Reply(None, warned, f"{operation} failed: {error!r}", traceback.format_exc())
    for line in answer.record:
        messages.print(line)
    return Reply(answer.result, warned, "\n".join(answer.faults) or None)


def _delivered(reply: Reply) -> Any:
    for warning in reply.warnings:
        warnings.warn(warning, ResultWarning, stacklevel=_STACK_LEVEL)
    if reply.error is None:
        return reply.result
    error = Error(reply.error, reply.result)
    if reply.trace:
        error.add_note(reply.trace)
    raise error


def _run_apart(operation: str, options: dict[str, Any]) -> Reply:
    with TemporaryDirectory(prefix="mibelcast-") as folder:
        request, reply = Path(folder, "request"), Path(folder, "reply")
        request.write_bytes(pickle.dumps((operation, options)))
        status = _wait_for([sys.executable, "-P", "-m", "mibelcast.child", request, reply])
        if status or not reply.exists():
            raise Error(
                f"The process of {operation} ended with status {status}, perhaps for lack of "
                "memory. Finished results are kept, and the next call goes on from there."
            )
        answered: Reply = pickle.loads(reply.read_bytes())
        return answered


def _wait_for(command: list[str | Path]) -> int:
    """Passes on what the process prints, and Ctrl-C. A second Ctrl-C kills it."""
    on_terminal = sys.stderr.isatty() and sys.stderr is sys.__stderr__
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=sys.stderr if on_terminal else subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=child_environment() | {"PYTHONIOENCODING": "utf-8"},
        encoding="utf-8",
        errors="replace",
        start_new_session=True,  # Or a terminal's Ctrl-C would reach it twice.
    ) as child:
        # Not read here: once Polars is loaded, Ctrl-C no longer ends a wait for input.
        lines: SimpleQueue[str] = SimpleQueue()
        reader = Thread(target=lambda: list(map(lines.put, child.stdout or ())), daemon=True)
        reader.start()
        try:
            while child.poll() is None or reader.is_alive() or not lines.empty():
                with suppress(Empty):
                    sys.stderr.write(lines.get(timeout=_SECONDS_BETWEEN_LOOKS))
            return child.returncode
        except BaseException:
            with suppress(KeyboardInterrupt):
                if child.stdin:
                    child.stdin.close()
                child.wait()
            child.kill()
            raise
