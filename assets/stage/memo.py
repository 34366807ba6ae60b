"""What a process has lately derived from stored results, kept for the next stage or month."""

from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from typing import Generic, TypeVar

from warehouse.results.partitions import Stamp

Value = TypeVar("Value")


class Memo(Generic[Value]):
    """The results are known by their stamps, so nothing that has been replaced is served."""

    def __init__(self, size: int) -> None:
        self._slot: Callable[[Hashable], list[Value]] = lru_cache(size)(lambda _: [])

    def of(
        self, sources: Iterable[Stamp], derive: Callable[[], Value], also: Hashable = None
    ) -> Value:
        """`also` is whatever else the value depends on."""
        slot = self._slot((*((stamp.fingerprint, stamp.made_at) for stamp in sources), also))
        if not slot:
            slot.append(derive())
        return slot[0]
