"""Linear algebra on one thread, which gives the same digits on any number of cores."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache
from importlib import import_module

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    """The limit holds from this call, and the block's end lifts it."""
    import_module("scipy.linalg")  # It has a BLAS of its own, and only a loaded one can be limited.
    limit: AbstractContextManager[object] = _controller(len(sys.modules)).limit(limits=1)
    return limit


@lru_cache(maxsize=1)
def _controller(_modules: int) -> ThreadpoolController:
    """Finding the libraries takes longer than a small stage, and only an import adds one."""
    return ThreadpoolController()
