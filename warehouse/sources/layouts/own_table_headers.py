"""Which of our own tables a header means, and which of its columns are misspelt."""

import difflib
import re
from dataclasses import replace

from warehouse.history_tables import (
    GAS_FUTURES,
    HISTORY_TABLES,
    PEAK_FUTURES,
    POWER_FUTURES,
    QUARTER_HOURLY,
    WEATHER_TABLES,
)
from warehouse.schema import UNITS, Table, unit_of
from warehouse.sources.reading.body import unit_below
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.text import plain
from warehouse.sources.timing.names import is_time, with_index_as_time

_TABLES = [table for table in HISTORY_TABLES.values() if table not in WEATHER_TABLES]
# Other names for a key that is a date.
_ALIASES = {
    "date": "fecha|data|day|dia|time|datetime|timestamp",
    "week": "semana|date|fecha|data|time",
    "month": "mes|date|fecha|data|time",
}

_FUTURES_WORDS = {
    GAS_FUTURES: ("gas", "mibgas"),
    POWER_FUTURES: ("power", "omip", "electricity"),
    PEAK_FUTURES: ("peak", "peakload", "punta"),
}
_TYPO_SIMILARITY = 0.85
_SAME_UNITS = {
    "mw": ("mwh", "mwh h"),
    "eur mwh": ("euro mwh", "euros mwh", "eur"),
    "eur t": ("eur", "eur tco2", "eur ton", "eur tonne", "eur tco2e"),
    "usd t": ("usd", "usd mt", "usd ton", "usd tonne"),
    "per eur": ("usd eur", "usd per eur", "usd"),
}


def with_named_index(header: Header) -> Header:
    return replace(header, names=with_index_as_time(header.names))


def key_columns(table: Table, names: list[str]) -> list[str]:
    """Those that give the table's key, under its own names or others. Empty if none do."""
    own = [plain(key) for key in table.key_names]
    if own == ["time"]:
        return list(dict.fromkeys(filter(is_time, names)))
    if all(key in names for key in own):
        return own
    # Another name is too little to go by unless a value column is beyond doubt.
    if own[0] not in _ALIASES or not any(plain(column) in names for column in table.value_names):
        return []
    return [name for name in names if re.fullmatch(_ALIASES[own[0]], name)][:1]


def fits(names: list[str]) -> bool:
    """A key and at least one value column, though perhaps a misspelt one."""
    names = with_index_as_time(names)
    return any(
        key_columns(table, names) and any(_meant_column(table, name) for name in names)
        for table in _TABLES
    )


def with_units(header: Header, table: Table) -> Header:
    """A row of units completes names such as `price_es`, and must agree with the others."""
    names = list(header.names)
    for at, name in enumerate(header.names):
        meant = _meant_column(table, name)
        if not meant or not (written := unit_below(header, name)):
            continue
        unit, stated = plain(unit_of(meant)), plain(written.replace("$", " usd "))
        if f"{name} {stated}" == plain(meant):
            names[at] = plain(meant)
        elif unit and stated and stated not in {unit, *_SAME_UNITS.get(unit, ())}:
            raise header.sheet.origin.error(
                f"{meant} must be in {unit_of(meant)}, but is in {quoted(written)}. Convert it",
                header.row.number + 1,
            )
    return replace(header, names=names)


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
        for table in _TABLES
        if table is not QUARTER_HOURLY and key_columns(table, header.names)
    ]
    table = max(keyed, key=lambda table: _likeness(table, header.names))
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


def _likeness(table: Table, names: list[str]) -> tuple[bool, int, int]:
    exact = sum(plain(column) in names for column in table.value_names)
    meant = sum(bool(_meant_column(table, name)) for name in names)
    own_key = all(plain(key) in names or f"{key} utc" in names for key in table.key_names)
    return bool(meant) and own_key, exact, meant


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
