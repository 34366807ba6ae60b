"""The interface of a layout: recognise a document by its content, and parse it to batches."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Self

from warehouse.observations import Batch
from warehouse.sources.reading.document import Document


@dataclass(frozen=True)
class Parsed:
    """What a document holds, and a short phrase for each thing that was left out or assumed."""

    batches: list[Batch]
    notes: list[str] = field(default_factory=list)

    @classmethod
    def combine(cls, parts: Iterable[Self]) -> Self:
        whole = cls([])
        for part in parts:
            whole.batches.extend(part.batches)
            whole.notes.extend(part.notes)
        return whole


@dataclass(frozen=True)
class Layout:
    """One way in which a publisher writes its data, in a saved file or in a reply.

    Attributes:
        name: As the summary of an import shows it.
        recognises: A quick look at the content. It also claims look-alikes, such as another
            country's file, so that `parse` can refuse them with the reason.
        parse: Raises `document.error(...)` on anything that it cannot read with certainty.
    """

    name: str
    recognises: Callable[[Document], bool]
    parse: Callable[[Document], Parsed]
