"""Lists of times and numbers in JSON. In messages, a row is a position in such a list."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import polars as pl

from warehouse.observations import ROW_NUMBER
from warehouse.schema import INSTANT
from warehouse.sources.reading.dates import YEARS
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.origin import quoted

_LARGEST_NUMBER = 1e15


def has_keys(document: Document, *keys: str) -> bool:
    return isinstance(document.json, dict) and all(key in document.json for key in keys)


def list_at(document: Document, parent: Any, key: str) -> list[Any]:
    found = parent.get(key) if isinstance(parent, dict) else None
    if not isinstance(found, list):
        raise document.error(f"the list {key!r} is missing")
    return found


def objects_at(document: Document, parent: Any, key: str) -> list[dict[str, Any]]:
    entries = list_at(document, parent, key)
    for row, entry in enumerate(entries, 1):
        if not isinstance(entry, dict):
            raise document.error(f"{quoted(str(entry))} in {key!r} is not an object", row)
    return entries


def numbers(document: Document, name: str, cells: Sequence[Any]) -> pl.Series:
    """Null stays null, as does the NaN that pandas writes in its place."""
    values: list[float | None] = []
    for row, cell in enumerate(cells, 1):
        if cell is None or (type(cell) is float and math.isnan(cell)):
            values.append(None)
        elif type(cell) in (int, float) and abs(cell) < _LARGEST_NUMBER:
            values.append(float(cell))
        else:
            raise document.error(f"{quoted(str(cell))} in {name} is not a number", row)
    return pl.Series("value", values, pl.Float64)


def instants(document: Document, stamps: Sequence[Any]) -> pl.DataFrame:
    """`time` and `row`, from Unix seconds or from ISO times with their offset."""
    times = []
    for row, stamp in enumerate(stamps, 1):
        time = _instant(stamp)
        if time is None:
            raise document.error(f"{quoted(str(stamp))} is not a time with its offset", row)
        times.append(time)
    return pl.Series("time", times, INSTANT).to_frame().with_row_index(ROW_NUMBER, 1)


def ree_readings(document: Document, name: str, entries: Sequence[dict[str, Any]]) -> pl.DataFrame:
    """REE's `values`. Only `datetime` is used: `datetime_utc` can be wrong when clocks go back."""
    times = instants(document, [entry.get("datetime") for entry in entries])
    return times.with_columns(numbers(document, name, [entry.get("value") for entry in entries]))


def _instant(stamp: Any) -> datetime | None:
    try:
        if type(stamp) in (int, float):
            time = datetime.fromtimestamp(stamp, UTC)
        else:
            time = datetime.fromisoformat(stamp)
    except (TypeError, ValueError, OverflowError, OSError):
        return None
    return time.astimezone(UTC) if time.tzinfo and time.year in YEARS else None
