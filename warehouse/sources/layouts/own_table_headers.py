"""Which of our own tables a header means, and which of its columns are misspelt."""

import difflib

from warehouse.history_tables import (
    GAS_FUTURES,
    HISTORY_TABLES,
    PEAK_FUTURES,
    POWER_FUTURES,
    QUARTER_HOURLY,
)
from warehouse.schema import UNITS, Table
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.text import plain

UTC_TIME = "time utc"

_FUTURES_WORDS = {
    GAS_FUTURES: ("gas", "mibgas"),
    POWER_FUTURES: ("power", "omip", "electricity"),
    PEAK_FUTURES: ("peak", "peakload", "punta"),
}
_TYPO_SIMILARITY = 0.85


def _has_key(table: Table, names: list[str]) -> bool:
    return all(
        plain(key) in names or (key == "time" and UTC_TIME in names) for key in table.key_names
    )


def fits(names: list[str]) -> bool:
    """A key and at least one value column, though perhaps a misspelt one."""
    return any(
        _has_key(table, names) and any(_meant_column(table, name) for name in names)
        for table in HISTORY_TABLES.values()
    )


def _meant_column(table: Table, name: str) -> str | None:
    """The column that a name spells, misspells, or gives with another unit or none."""
    columns = {plain(column): column for column in table.value_names}
    if close := difflib.get_close_matches(name, columns, 1, _TYPO_SIMILARITY):
        return columns[close[0]]
    for column in table.value_names:
        unit = next((suffix for suffix in UNITS if column.endswith(suffix)), None)
        if unit and f"{name} ".startswith(f"{plain(column.removesuffix(unit))} "):
            return column
    return None


def table_of(document: Document, header: Header) -> Table:
    """The table that has most of the columns. Hours and quarter-hours are told apart later."""
    keyed = [
        table
        for table in HISTORY_TABLES.values()
        if table is not QUARTER_HOURLY and _has_key(table, header.names)
    ]
    table = max(keyed, key=lambda t: sum(bool(_meant_column(t, name)) for name in header.names))
    if table not in _FUTURES_WORDS:
        return table
    if document.options.table in {futures.name for futures in _FUTURES_WORDS}:
        return HISTORY_TABLES[document.options.table]
    for name in (header.sheet.name, document.name):
        if (named := _futures_named(name)) and document.options.table is None:
            return named
    raise header.sheet.origin.error(
        "these futures can be of gas or of power. Put one of those words in the file's name, with "
        "peak for peak load alone, or add --table gas_futures or --table power_futures or "
        "--table peak_futures"
    )


def _futures_named(name: str) -> Table | None:
    """Peak load is a kind of power, but a name that also says base or off-peak settles nothing."""
    words = set(plain(name).split())
    named = [table for table, own in _FUTURES_WORDS.items() if words.intersection(own)]
    if PEAK_FUTURES in named:
        mixed = GAS_FUTURES in named or words & {"base", "baseload", "off"}
        return None if mixed else PEAK_FUTURES
    return named[0] if len(named) == 1 else None


def other_columns(header: Header, table: Table, known: list[str]) -> list[str]:
    """Refuses a column that looks meant for a table, and notes the rest."""
    others = [name for name in header.names if name and name not in known]
    for name in others:
        written = quoted(header.as_written(name))
        meant = _meant_column(table, name)
        if meant and plain(meant) not in known:
            raise header.sheet.origin.error(
                f"there is no column {written}. If it is {meant}, in that unit, rename it; "
                "otherwise remove it",
                header.row.number or None,
            )
    shown = ", ".join(header.as_written(name) for name in others)
    return [f"skipped columns that {table.name} does not have: {shown}"] if others else []
