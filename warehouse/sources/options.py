"""What a user can say about files that do not say it themselves."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from warehouse.errors import BadDataError
from warehouse.history_tables import HISTORY_TABLES

DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal["point", "comma"]
Duplicates = Literal["first", "last", "skip"]
PriceUnit = Literal["eur_mwh", "cent_kwh"]
Stamps = Literal["start", "end"]

_FIXED_OFFSET = re.compile(r"(?:utc|gmt) ?(?:([+-]\d\d?)(?::?00)?)?", re.IGNORECASE)


def fixed_zone(hours_ahead: int) -> str:
    """The name of a zone with no summer time. The database of zones reverses the sign."""
    return f"Etc/GMT{-hours_ahead:+d}" if hours_ahead else "UTC"


def is_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return False
    return True


@dataclass(frozen=True)
class ImportOptions:
    """Each option settles one ambiguity, and is named as on the command line.

    Attributes:
        table: The table of a file in our own format whose columns fit more than one.
        series: What an investing.com file holds.
        indicator: The ESIOS indicator of a table that has no `id` column.
        timezone: The zone of times that carry no offset, by name or as UTC+1.
        date_order: How to read 01/02/2024.
        decimal: How to read 1.234 and 1,234.
        unit: That of OMIE prices that do not show theirs.
        encoding: The encoding of text that has no byte-order mark and is not UTF-8.
        duplicates: Which to keep of the rows of one file that differ under one key.
    """

    table: str | None = None
    series: str | None = None
    indicator: int | None = None
    timezone: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    unit: PriceUnit | None = None
    encoding: str | None = None
    duplicates: Duplicates | None = None

    def __post_init__(self) -> None:
        if self.table is not None and self.table not in HISTORY_TABLES:
            names = ", ".join(HISTORY_TABLES)
            raise BadDataError(f"There is no table {self.table!r}. Choose from {names}.")
        given = self.timezone
        if offset := _FIXED_OFFSET.fullmatch(given or ""):
            object.__setattr__(self, "timezone", fixed_zone(int(offset[1] or 0)))
        if self.timezone is not None and not is_zone(self.timezone):
            raise BadDataError(
                f"There is no time zone {given!r}. Use a name such as UTC, UTC+1 or Europe/Madrid."
            )
        try:
            if self.encoding is not None:
                "a".encode(self.encoding)
        except (LookupError, ValueError):
            raise BadDataError(
                f"There is no encoding {self.encoding!r}. Use a name such as cp1252 or cp850."
            ) from None


def options_of(options: Any, given: Mapping[str, object]) -> dict[str, Any]:
    """Those that were given and are fields of the dataclass."""
    return {f.name: given[f.name] for f in fields(options) if given.get(f.name) is not None}
