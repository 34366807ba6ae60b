"""A table of text, which a page, the terminal and Markdown can all show."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class TextTable:
    """The first column names the row, and the others hold figures."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str]

    def markdown(self) -> str:
        rule = ["---", *["---:"] * (len(self.header) - 1)]
        lines = [f"| {' | '.join(cells)} |" for cells in (self.header, rule, *self.rows)]
        blocks = [f"## {self.title}", "\n".join(lines), *self.notes]
        return "\n\n".join(blocks).replace("*", r"\*") + "\n"
