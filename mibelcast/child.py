"""The process that runs one operation for a method: `python -m mibelcast.child REQUEST REPLY`."""

import os
import pickle
import signal
import sys
import threading
import time
from pathlib import Path

from mibelcast.calls import run_here
from mibelcast.startup import prepare_process

_INTERRUPTED = 130
_SECONDS_BETWEEN_INTERRUPTS = 3


def main(request: Path, reply: Path) -> None:
    prepare_process()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # The caller may ignore it.
    threading.Thread(target=_interrupt_when_told, daemon=True).start()
    reply.write_bytes(pickle.dumps(run_here(*pickle.loads(request.read_bytes()))))


def _interrupt_when_told() -> None:
    """The caller closes our input to stop us. If it dies, the system does."""
    os.read(sys.stdin.fileno(), 1)
    while True:  # A library may swallow one.
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(_SECONDS_BETWEEN_INTERRUPTS)


if __name__ == "__main__":
    try:
        main(*map(Path, sys.argv[1:]))
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(_INTERRUPTED)
