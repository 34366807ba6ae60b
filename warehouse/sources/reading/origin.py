"""Where data came from, which every message names."""

from dataclasses import dataclass

from warehouse.errors import BadDataError
from warehouse.sources.options import ImportOptions


@dataclass(frozen=True)
class Origin:
    """A file or one of its sheets, with what the user said about it."""

    label: str
    options: ImportOptions

    def error(self, cause: str, row: int | None = None) -> BadDataError:
        place = self.label if row is None else f"{self.label}, row {row}"
        return BadDataError(f"{place}: {cause}.")


def quoted(cell: str, longest: int = 60) -> str:
    """A cell as messages show it: short, with control characters escaped."""
    return repr(cell if len(cell) <= longest else f"{cell[:longest]}…")
