"""From a user's file to a profile."""

from itertools import islice
from pathlib import Path

import polars as pl

from warehouse.sources.profiles import names
from warehouse.sources.profiles.columns import described, only_column, unit_of, value_columns
from warehouse.sources.profiles.headers import find_header, listed
from warehouse.sources.profiles.options import ProfileOptions, Side, Unit
from warehouse.sources.profiles.profile import Profile
from warehouse.sources.profiles.publishers import Habits, habits_of
from warehouse.sources.profiles.series import Reading, read_series, with_numbers
from warehouse.sources.reading.archives import unpack
from warehouse.sources.reading.body import TOTAL
from warehouse.sources.reading.disk import read_document
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.reading.text import count_of
from warehouse.sources.timing.columns import dates_first


def read_profile(path: Path, options: ProfileOptions | None = None) -> Profile:
    options = options or ProfileOptions()
    whole = read_document(path, options.reading)
    documents = list(islice(unpack(whole), 2))
    if len(documents) != 1:
        raise whole.error("an archive must hold the profile and nothing else")
    return parse_profile(documents[0], options)


def parse_profile(document: Document, options: ProfileOptions) -> Profile:
    notes: list[str] = []
    header = find_header(document, options, notes)
    habits = habits_of(header, options)
    candidates = value_columns(header, options, habits)
    times = _time_columns(header, candidates)
    supply = header.find(names.SUPPLY_COLUMN)
    supply = None if supply in candidates else supply
    records = Records.under(header, [*times, *candidates, header.find(names.UNIT_COLUMN), supply])
    records.notes.extend(notes)
    records = _without_totals(records, [*times, *filter(None, [supply])])
    column = only_column(records, candidates)
    unit = unit_of(records, column, options, habits)
    side = _side(records, column, unit, options, habits)

    records = _without_bare_total(with_numbers(records, column), times, column)
    values = options.values or ("interval" if habits.simulated else None)
    reading = Reading(times, column, unit, habits.clock, values)
    series = [read_series(part, reading) for part in _supplies(records, times, supply)]
    periods = pl.concat(each.periods for each in series).sort("time", maintain_order=True)
    faults = [fault for each in series for fault in each.faults]
    if periods.is_empty():
        if faults:
            raise records.origin.error(min(faults).cause, min(faults).row)
        raise records.origin.error(f"no row is left: {'; '.join(records.notes)}")
    typical = options.typical_year or habits.simulated
    notes = list(dict.fromkeys(records.notes))
    return Profile(records.origin, side, periods, notes, faults, len(series), typical)


def _time_columns(header: Header, values: list[str]) -> list[str]:
    times = [name for name in header.names if names.is_time(name) and name not in values]
    if not times:
        shown = quoted(header.as_written(values[0]))
        raise header.sheet.origin.error(f"{shown} holds the times, not values")
    return dates_first(header, times)


def _without_totals(records: Records, labels: list[str]) -> Records:
    text = pl.DataFrame([records.text(name) for name in labels])
    is_total = text.select(pl.any_horizontal(pl.all().str.contains(f"(?i)^{TOTAL}"))).to_series()
    if is_total.all():
        raise records.origin.error("there are no rows under the header")
    records.notes.extend(skipped(records.rows.filter(is_total), "of totals"))
    return records.where(~is_total)


def _without_bare_total(records: Records, times: list[str], column: str) -> Records:
    """A spreadsheet's sum under the values, with no label."""
    values = records.cells[column].fill_null(0)
    above, last = float(values.head(-1).sum()), values[-1]
    if any(records.text(name)[-1] for name in times) or abs(last - above) > 1e-3 * abs(above):
        return records
    records.notes.extend(skipped(records.rows.tail(1), "of totals"))
    return records.where(pl.int_range(len(records), eager=True) < len(records) - 1)


def _supplies(records: Records, times: list[str], supply: str | None) -> list[Records]:
    """Codes that follow each other, as when a meter is replaced, are one supply."""
    if supply is None:
        return [records]
    codes = records.text(supply).replace("", None).forward_fill()
    when = pl.DataFrame([records.text(name) for name in times])
    if when.n_unique() == when.with_columns(codes).n_unique():
        return [records]
    distinct = codes.drop_nulls().unique(maintain_order=True)
    records.notes.append(f"added up {count_of(len(distinct), 'supply point')}: {listed(distinct)}")
    return list(records.groups(codes.to_frame()))


def _side(
    records: Records, column: str, unit: Unit, options: ProfileOptions, habits: Habits
) -> Side:
    header = records.header
    kind = "energy" if unit.endswith("h") else "mean power"
    records.notes.append(f"{quoted(header.as_written(column))} is {kind}, in {unit}")
    if options.side:
        return options.side
    side, reason = names.side_of(described(header, column)), "by its name"
    if side is None and habits.side:
        side, reason = habits.side, f"since it is {habits.clock.publisher}'s"
    if side is None:
        side, reason = "load", "since its name does not say"
    records.notes.append(f"it is taken as {side}, {reason}; --side changes that")
    return side
