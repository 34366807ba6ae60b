"""The energy by period of one meter or plant, with the rows that cannot be read set aside."""

from dataclasses import dataclass, replace

import polars as pl

from warehouse.observations import ROW_NUMBER
from warehouse.sources.profiles.options import Unit, Values
from warehouse.sources.profiles.profile import Fault
from warehouse.sources.profiles.registers import differenced, is_running_total
from warehouse.sources.profiles.sun import misplaced_noon
from warehouse.sources.reading.duplicates import why_conflicting, without_duplicates
from warehouse.sources.reading.numbers import are_not_numbers
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.reading.text import count_of
from warehouse.sources.timing.periods import ABSENT, DOUBT, FAULT, LONE, Clock
from warehouse.sources.timing.times import read_periods

_IN_MW = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
# Above all of Iberia's demand, so the unit must be wrong.
_HIGHEST_MW = 100_000
_SOUND = pl.col(FAULT).is_null()


@dataclass(frozen=True)
class Series:
    """`periods` and `faults` as a profile has them."""

    periods: pl.DataFrame
    faults: list[Fault]


@dataclass(frozen=True)
class Reading:
    """How to read a series: its columns of times and of values, and what is known of them."""

    times: list[str]
    column: str
    unit: Unit
    clock: Clock
    values: Values | None


def with_numbers(records: Records, column: str) -> Records:
    """Parses the whole file's values at once, since any of them may show the decimal mark."""
    text, shown = records.text(column), records.header.as_written(column)
    typed = records.cells[column].dtype.is_numeric()
    spoilt = text.is_null() if typed else are_not_numbers(text)
    faults = [
        f"{quoted(cell)} in {shown} is not a number" if bad else None
        for cell, bad in zip(text, spoilt, strict=True)
    ]
    readable = records if typed else records.with_text(text.set(spoilt, ""))
    values = readable.numbers([column])[column]
    return records.with_text(values).with_text(pl.Series(_fault_in(column), faults, pl.String))


def read_series(records: Records, reading: Reading) -> Series:
    """From records that `with_numbers` has parsed."""
    origin, label = records.origin, records.header.as_written(reading.column)
    energy, notes = reading.unit.endswith("h"), list[str]()
    periods = read_periods(records, reading.times, reading.clock)
    values = periods.rows.with_columns(value=records.cells[reading.column])
    cumulative = is_running_total(origin, values, label, reading.values, energy=energy)
    if cumulative and not reading.clock.stamps:
        periods = read_periods(records, reading.times, replace(reading.clock, stamps="end"))
    if periods.could_be_ends:
        raise origin.error(
            "the times begin at 01:00, as they do if each marks the end of its hour. Add --stamps "
            "end if so, and otherwise --stamps start"
        )
    notes += periods.notes
    rows = periods.rows.with_columns(
        value=records.cells[reading.column],
        fault=pl.coalesce(FAULT, records.cells[_fault_in(reading.column)]),
    )
    faults = _untimed(rows)
    padded = bool(rows[DOUBT].eq_missing(ABSENT).any())
    rows = _without_repeats(records, _without_doubts(rows.drop_nulls("time"), notes), notes)
    if cumulative:
        rows = differenced(rows, notes)
    rows = _as_energy(rows, reading.unit, notes)
    if periods.assumed_zone:
        _check_zone(records, rows.filter(_SOUND), periods.assumed_zone, notes, padded=padded)
    records.notes.extend(notes)
    timed = rows.filter(~_SOUND).select(ROW_NUMBER, "time", pl.col("time").alias("last"), FAULT)
    faults += [Fault(*row) for row in timed.iter_rows()]
    return Series(rows.filter(_SOUND).select("time", "minutes", "energy_mwh", ROW_NUMBER), faults)


def _fault_in(column: str) -> str:
    return f"{column}: {FAULT}"  # No name in `plain` form has a colon.


def _untimed(rows: pl.DataFrame) -> list[Fault]:
    """A row with no time lies between its neighbours."""
    time = pl.col("time")
    around = time.forward_fill(), time.backward_fill()
    spans = rows.with_columns(first=pl.min_horizontal(around), last=pl.max_horizontal(around))
    untimed = spans.filter(time.is_null()).select(ROW_NUMBER, "first", "last", FAULT)
    return [Fault(*row) for row in untimed.iter_rows()]


def _without_doubts(rows: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """Tables of 24 hours a day pad the spring change day, and have one hour too few in autumn."""
    padding = pl.col(DOUBT).eq_missing(ABSENT) & (pl.col("value").fill_null(0) == 0)
    notes += skipped(
        rows.filter(padding)[ROW_NUMBER], "with no energy in the hour that spring skips"
    )
    if len(lone := rows.filter(pl.col(DOUBT) == LONE)):
        notes.append(
            f"the repeated autumn hour is given once, from row {lone[0, ROW_NUMBER]}, and is taken "
            "as the first of the two"
        )
    return rows.filter(~padding).drop(DOUBT)


def _without_repeats(records: Records, rows: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """Unless the user has chosen among them, rows that differ under one time are faults."""
    sound, origin = rows.filter(_SOUND), records.origin
    if origin.options.duplicates:
        sound = without_duplicates(origin, sound, ["time"], notes)
    else:
        sound = without_duplicates(origin, sound, ["time", "minutes", "value"], notes)
        again, first = ~pl.col("time").is_first_distinct(), pl.col(ROW_NUMBER).first().over("time")
        most = 2 * sound["time"].is_duplicated().sum() > len(sound)
        rivals = sound.with_columns(first=first).with_row_index().filter(again)
        causes = [
            why_conflicting(f"{time:%Y-%m-%d %H:%M} UTC", row, most=most)
            for time, row in rivals.select("time", "first").iter_rows()
        ]
        if causes:
            sound = sound.with_columns(sound[FAULT].scatter(rivals["index"], causes))
    return pl.concat([sound, rows.filter(~_SOUND)]).sort("time", maintain_order=True)


def _as_energy(rows: pl.DataFrame, unit: Unit, notes: list[str]) -> pl.DataFrame:
    hours = pl.col("minutes") / 60
    scaled = pl.col("value") * _IN_MW[unit.removesuffix("h")]
    rows = rows.with_columns(energy_mwh=scaled if unit.endswith("h") else scaled * hours)
    absurd = rows.select((pl.col("energy_mwh") / hours).abs() > _HIGHEST_MW).to_series().arg_true()
    causes = [
        f"{value:g} {unit} is more than all of Iberia uses. Check the unit"
        for value in rows["value"][absurd]
    ]
    if causes:
        rows = rows.with_columns(pl.coalesce(FAULT, rows[FAULT].scatter(absurd, causes)))
    end = pl.when(_SOUND).then(pl.col("time") + pl.duration(minutes="minutes"))
    overlaps = _SOUND & (pl.col("time") < end.forward_fill().shift())
    cause = pl.lit("its period overlaps the one before. Correct the time of either")
    if negative := len(rows.filter(_SOUND, pl.col("value") < 0)):
        notes.append(f"energy flows the other way in {count_of(negative, 'negative row')}")
    return rows.with_columns(fault=pl.when(overlaps).then(cause).otherwise(FAULT))


def _check_zone(
    records: Records, rows: pl.DataFrame, zone: str, notes: list[str], *, padded: bool
) -> None:
    """A clock with no summer time shows in the hour that spring skips, and in a plant's noon."""
    noon = misplaced_noon(rows)
    doubt = f"read as {zone} time, the output centres on {noon} UTC, far from the sun's noon"
    if noon and padded:
        raise records.origin.error(
            f"{doubt}, and the clock never changes. Add --timezone with the one that the file "
            "keeps, such as UTC, or UTC+1 for Spain's winter time"
        )
    if noon:
        notes.append(f"{doubt}: check the zone")
    elif padded:
        notes.append(f"the file has an hour that {zone} skips: check that it keeps summer time")
