"""Finds the column of a profile's values, and their unit."""

import re

from warehouse.sources.profiles import names
from warehouse.sources.profiles.headers import listed
from warehouse.sources.profiles.options import ProfileOptions, Unit
from warehouse.sources.profiles.publishers import Habits
from warehouse.sources.reading.body import is_value, rows_below, unit_below
from warehouse.sources.reading.numbers import MISSING
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.timing.names import UNNAMED

_MAYBE_WEATHER = {"wind", "solar"}
_ZERO = r"^[-+]?[0.,]+(e0)?$"
_CLAUSES = re.compile(r"[,;{}]")
_SAYS_UNIT = re.compile(r"^(units?|unidade?s?|magnitud)\b|\b(in|en|em) [kmg]?wh?\b")
_RATING = re.compile(r"\d [kmg]?w|\d[kmg]w")


def value_columns(header: Header, options: ProfileOptions, habits: Habits) -> list[str]:
    """The user's or the publisher's, else all that hold numbers and name no other quantity."""
    origin, row = header.sheet.origin, header.row.number or None
    if options.column is not None:
        return [_chosen(header, options.column)]
    if habits.column in header.names:
        return [str(habits.column)]
    if habits.column == "p":
        raise origin.error(
            "it has the weather, but no column P with a plant's power. In PVGIS, download the "
            "hourly data with 'PV power' ticked",
            row,
        )
    numeric = [name for name in dict.fromkeys(header.names) if _could_hold_values(header, name)]
    others = [name for name in numeric if not names.is_other_quantity(described(header, name))]
    # A column such as `Plant` may name the supply, or be its values.
    others = [name for name in others if not _names_supply(header, name)] or others
    if not others:
        seen = f": {listed(map(header.as_written, numeric))} is no energy" if numeric else ""
        if any(names.side_of(name) and names.units_in(described(header, name)) for name in numeric):
            seen += ", by its name. If it is, add --column NAME"
        raise origin.error(f"no row names a column of times and one of values{seen}", row)
    return others


def only_column(records: Records, candidates: list[str]) -> str:
    """The one named for energy. Meters also list what they never measure, such as exports."""
    header = records.header
    named = [name for name in candidates if names.is_energy(described(header, name))] or candidates
    used = [name for name in named if len(named) == 1 or not _is_blank(records, name)]
    # A constant may be a rating, and a bare `wind` or `solar` may be the weather.
    if len(used) == 1 and (records.text(used[0]).n_unique() == 1 or used[0] in _MAYBE_WEATHER):
        used += [n for n in candidates if n not in named and records.text(n).n_unique() > 1]
    if len(used) != 1:
        shown = listed(map(header.as_written, used or named))
        raise records.origin.error(
            f"the values could be in any of {shown}. Add --column NAME", header.row.number or None
        )
    if blank := [header.as_written(name) for name in named if name not in used]:
        records.notes.append(f"passed over {listed(blank)}, with nothing but zeros and blanks")
    return used[0]


def described(header: Header, name: str) -> str:
    return f"{name} {names.words_of(unit_below(header, name))}".strip()


def unit_of(records: Records, column: str, options: ProfileOptions, habits: Habits) -> Unit:
    """From the column's name, a row or column of units or the user, who must all agree."""
    header = records.header
    stated = names.units_in(described(header, column))
    if unit_column := header.find(names.UNIT_COLUMN):
        labels = records.labels(unit_column).unique(maintain_order=True)
        stated = list(dict.fromkeys([*stated, *(u for at in labels for u in names.units_in(at))]))
        if len(stated) > 1:
            raise records.origin.error(f"the values are in {' and '.join(stated)}. Use one unit")
    if not stated and column == habits.column and habits.unit:
        stated = [habits.unit]
    shown, row = quoted(header.as_written(column)), header.row.number or None
    if options.unit is None:
        if len(found := stated or _around(records, column)) == 1:
            return found[0]
        cause = f"{shown} does not tell its unit. Add --unit kW, kWh, MW or MWh"
        raise records.origin.error(cause, row)
    if stated and options.unit not in stated:
        cause = f"{shown} is in {stated[0]}, but --unit says {options.unit}. Correct one of them"
        raise records.origin.error(cause, row)
    return options.unit


def _chosen(header: Header, label: str) -> str:
    origin, row = header.sheet.origin, header.row.number or None
    wanted = names.words_of(label).replace(" ", "")
    found = [name for name in header.names if name and name.replace(" ", "") == wanted]
    if not found:
        raise origin.error(
            f"there is no column {quoted(label)} among {listed(header.row.filled)}", row
        )
    if re.search(r"\b(k?wh? m ?2|m s)\b", described(header, found[0])):
        raise origin.error(f"{quoted(label)} is weather, and no plant's or site's energy", row)
    return found[0]


def _names_supply(header: Header, name: str) -> bool:
    return bool(re.fullmatch(names.SUPPLY_COLUMN, described(header, name)))


def _could_hold_values(header: Header, name: str) -> bool:
    if name in UNNAMED or names.is_time(name):
        return False
    if re.fullmatch(f"{names.UNIT_COLUMN}|id|no?|num|row|fila", name):
        return False
    at = header.names.index(name)
    if (frame := header.sheet.frame) is not None:
        return frame.dtypes[at].is_numeric() or names.is_energy(name)
    rows = (row for row in rows_below(header) if any(map(is_value, row.filled)))
    cells = [cell for row in rows for cell in row.cells[at : at + 1] if cell.lower() not in MISSING]
    return not cells or any(re.match(r"[-+−(]?[.,]?\d", cell) for cell in cells)


def _is_blank(records: Records, name: str) -> bool:
    cells = records.text(name).str.to_lowercase()
    return bool((cells.is_in(MISSING) | cells.str.contains(_ZERO)).all())


def _around(records: Records, column: str) -> list[Unit]:
    """A legend's unit for the column, or else that of a title, if it is no plant's rating."""
    own, general = [], []
    for row in (*records.header.titles, *records.footer):
        line = " ".join(row.filled)
        for clause in map(names.words_of, _CLAUSES.split(line)):
            if _RATING.search(clause) or names.is_other_quantity(clause):
                continue
            if re.match(rf"(units )?{column}\b", clause):
                own += names.units_in(clause)
            elif _SAYS_UNIT.search(clause) or not re.search(r"\d", line.rpartition(")")[2]):
                general += names.units_in(clause)
    return list(dict.fromkeys(own or general))
