"""How a process of our own starts, be it the command's or a method's."""

import atexit
import gc

from mibelcast.packages import put_ours_first

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def prepare_process() -> None:
    put_ours_first()
    # The libraries bring a million lasting objects, which the collector would keep going through.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
