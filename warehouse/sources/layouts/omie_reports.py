"""What OMIE's `INT_*` reports share: a title row that gives the subject and the delivery day."""

import re
from dataclasses import dataclass
from datetime import date

from warehouse.sources.reading.dates import parse_stamp
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.sheets import Row
from warehouse.sources.reading.text import plain

_PUBLISHER = re.compile(r"om(ie|el) mercado de electricidad")
_DAY_IN_NAME = re.compile(r"(\d\d)_(\d\d)_(\d{4})")
_QUARTER = re.compile(r"h(\d\d?)q([1-4])")


@dataclass(frozen=True)
class Report:
    """The rows from one title to the next, since people join these files end to end."""

    document: Document
    rows: list[Row]

    @property
    def title(self) -> str:
        """The subject as written. A workbook has it a row below the publisher."""
        cells = (cell for row in self.rows[:2] for cell in row.filled)
        return next((cell for cell in cells if "(" in cell), "")

    def day(self) -> date:
        """From the title rows, or from the file's name if they have none, as in a workbook."""
        name = _DAY_IN_NAME.search(self.document.name)
        named = parse_stamp("/".join(name.groups())) if name else None
        for cell in self.rows[0].filled:
            if stamp := parse_stamp(cell, self.document.options.date_order or "dmy"):
                # An American spreadsheet may have turned the date round.
                return (named if named and named == parse_stamp(cell, "mdy") else stamp).date()
        if named is None:
            raise self.document.error(
                "the delivery day is in neither the title nor the file's name. Put it in the name "
                "as OMIE does, DD_MM_YYYY"
            )
        return named.date()


def is_report(document: Document) -> bool:
    return bool(document.sheets) and any(map(_is_title, document.sheets[0].head))


def reports(document: Document) -> list[Report]:
    found: list[Report] = []
    for row in document.sheets[0].rows():
        if _is_title(row):
            found.append(Report(document, [row]))
        elif found:
            found[-1].rows.append(row)
    return found


def period_number(label: str) -> int | None:
    """7 for `7`, and also for `H2Q3`, the seventh quarter-hour."""
    if quarter := _QUARTER.fullmatch(label.lower()):
        return 4 * (int(quarter[1]) - 1) + int(quarter[2])
    return int(label) if label.isdecimal() and len(label) <= 3 else None


def _is_title(row: Row) -> bool:
    return _PUBLISHER.match(plain(row.filled[0])) is not None
