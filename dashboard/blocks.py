"""What a page is made of. A block names its template, and all its text is escaped there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import ClassVar

from dashboard.figures import Figure
from dashboard.text_table import TextTable


@dataclass(frozen=True, kw_only=True)
class Block:
    """A part of a page, as wide as the page or half as wide where there is room."""

    template: ClassVar[str]
    scripts: ClassVar[tuple[str, ...]] = ()

    wide: bool = False


@dataclass(frozen=True)
class Spread:
    """The percentiles 5, 25, 50, 75 and 95 of a figure, and its outcome once that is known."""

    percentiles: Sequence[float]
    actual: float | None = None
    digits: int = 1

    def position(self, value: float) -> float:
        """Where a value lies on a strip that holds them all, in per cent."""
        shown = [*self.percentiles, *([] if self.actual is None else [self.actual])]
        low, high = min(shown), max(shown)
        return round(100 * (value - low) / (high - low), 1) if high > low else 50


@dataclass(frozen=True)
class Age:
    """How old a value is. The browser counts it, since a page may be read long after it is made."""

    day: date
    due_days: int


@dataclass(frozen=True)
class Headline:
    """One large figure."""

    title: str
    value: str
    unit: str = ""
    detail: str = ""
    spread: Spread | None = None
    age: Age | None = None


@dataclass(frozen=True)
class Headlines(Block):
    """A row of large figures."""

    template = "headlines"

    items: Sequence[Headline]
    note: str = ""


@dataclass(frozen=True)
class Chart(Block):
    """A Plotly chart.

    Attributes:
        subtitle: Names the unit and the time zone.
        views: Figures by the label of their button. The first is shown at first.
        zooms: Ranges by the name of their axis, likewise. A phone starts on the second.
    """

    template = "chart"
    scripts = ("plotly.min.js", "charts.js")

    title: str
    subtitle: str
    views: Mapping[str, Figure]
    note: str = ""
    height: int = 340
    zooms: Mapping[str, Mapping[str, Sequence[object]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Listing(Block):
    """A table. The first `text_columns` hold words, and `ages` go in as the second."""

    template = "listing"

    table: TextTable
    highlight: str = ""
    folded: bool = False
    text_columns: int = 1
    ages: Sequence[Age] = ()


@dataclass(frozen=True)
class Absent(Block):
    """Stands where something is not stored, and gives the commands that make it."""

    template = "absent"

    title: str
    reason: str
    commands: Sequence[str] = ()
