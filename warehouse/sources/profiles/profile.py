"""A profile once read: energy by period, over any length of time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.errors import BadDataError
from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.observations import ROW_NUMBER
from warehouse.sources.profiles.options import Side
from warehouse.sources.profiles.typical_year import RULES, laid_on
from warehouse.sources.reading.dates import YEARS
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.text import count_of

_HOUR_MINUTES, _QUARTER_MINUTES = 60, 15
_END = pl.col("time") + pl.duration(minutes="minutes")
_ALL_YEARS = (datetime(YEARS[0], 1, 1, tzinfo=UTC), datetime(YEARS[-1], 1, 1, tzinfo=UTC))


@dataclass(frozen=True)
class Volumes:
    """The energy of each period asked for, and what was assumed on the way."""

    energy_mwh: pl.Series
    notes: Sequence[str]


@dataclass(frozen=True, order=True)
class Fault:
    """A row that cannot be read. It matters only if the hours from `first` to `last` are valued."""

    row: int
    first: datetime
    last: datetime
    cause: str


@dataclass(frozen=True)
class Profile:
    """A load or a plant's output.

    Attributes:
        origin: The file.
        side: Whether positive values are consumed or produced.
        periods: In order, each `time` (its start in UTC), `minutes`, `energy_mwh` (null where the
            cell was empty) and row number.
        notes: What was assumed or left out in reading it.
        faults: The rows that are not among the periods.
        supplies: How many meters or plants are added up, each with periods of its own.
        typical: It stands for any year.
    """

    origin: Origin
    side: Side
    periods: pl.DataFrame
    notes: Sequence[str]
    faults: Sequence[Fault] = field(default_factory=list)
    supplies: int = 1
    typical: bool = False

    @property
    def span(self) -> tuple[datetime, datetime]:
        """The first instant that it can value, and the first one after those."""
        return _ALL_YEARS if self.typical else self._own_span

    def by_hour(self, hours: pl.Series, *, gaps_as_zero: bool = False) -> Volumes:
        """The volumes of consecutive UTC hours. Gaps and faults matter only among them."""
        return self._hourly(hours, _HOUR_MINUTES, gaps_as_zero=gaps_as_zero)

    def by_quarter_hour(self, hours: pl.Series, *, gaps_as_zero: bool = False) -> Volumes:
        """The same in four parts each. A period's energy is spread evenly over its minutes."""
        hourly = self._hourly(hours, _QUARTER_MINUTES, gaps_as_zero=gaps_as_zero)
        start, starts = pl.col("time").dt.minute().cast(pl.Int64), range(0, 60, _QUARTER_MINUTES)
        end = start + pl.col("minutes")

        def swing(first: int) -> pl.Expr:
            last = first + _QUARTER_MINUTES
            share = (end.clip(first, last) - start.clip(first, last)) / pl.col("minutes")
            return (pl.col("energy_mwh") * (share - 1 / 4)).sum().alias(str(first))

        swings = self.periods.group_by(hour=pl.col("time").dt.truncate("1h")).agg(
            map(swing, starts)
        )
        own = hours.to_frame("hour").join(swings, "hour", "left", maintain_order="left")
        quarters = (
            own.drop("hour").fill_null(0).to_numpy() + hourly.energy_mwh.to_numpy()[:, None] / 4
        )
        return Volumes(pl.Series("energy_mwh", quarters.ravel()), hourly.notes)

    def _hourly(self, hours: pl.Series, price_minutes: int, *, gaps_as_zero: bool) -> Volumes:
        periods = self.periods.with_columns(hour=pl.col("time").dt.truncate("1h"))
        whole = pl.col("minutes") >= 60 * self.supplies
        sums = periods.drop_nulls("energy_mwh").group_by("hour")
        known = sums.agg(pl.col("energy_mwh", "minutes").sum()).with_columns(whole=whole)
        hourly = hours.to_frame("hour").join(known, "hour", "left", maintain_order="left")
        laid = laid_on(hours, known.filter("whole"), self.side) if self._lacks(hourly) else None
        lays = self.typical and laid is not None
        self._require_no_fault(hours, any_year=lays)

        notes = list(self.notes)
        inside = periods.filter(pl.col("hour").is_between(hours[0], hours[-1]))
        if lays and laid is not None:
            hourly = self._with_typical_hours(hourly, laid, notes)
        if not hourly["energy_mwh"].count():
            raise self._nothing(hours, could_lay=laid is not None and laid.count() > 0)
        if not (short := hourly.filter(~pl.col("whole").fill_null(False))["hour"]).is_empty():
            if not gaps_as_zero:
                raise self._gap(periods, short)
            first = _on_the_clock(short[0])
            notes.append(f"gaps in {count_of(len(short), 'hour')} count as zero, first {first}")
        if self.faults:
            fault = min(self.faults)
            notes.append(
                f"left out {count_of(len(self.faults), 'faulty row')} outside the period valued, "
                f"first row {fault.row}: {fault.cause.partition('. ')[0]}"
            )
        if (outside := len(periods) - len(inside)) and not lays:
            notes.append(f"left out {count_of(outside, 'row')} before or after the period valued")
        return Volumes(
            hourly["energy_mwh"].fill_null(0), notes + _about_steps(inside, price_minutes)
        )

    @property
    def _own_span(self) -> tuple[datetime, datetime]:
        return self.periods.select(pl.col("time").min(), end=_END.max()).row(0)

    def _lacks(self, hourly: pl.DataFrame) -> bool:
        """Whether the hours of other years are needed, to lay them or to offer that."""
        given = hourly["energy_mwh"].count()
        return given < len(hourly) if self.typical else not given

    def _with_typical_hours(
        self, hourly: pl.DataFrame, laid: pl.Series, notes: list[str]
    ) -> pl.DataFrame:
        taken = hourly["energy_mwh"].is_null() & laid.is_not_null()
        if taken.any():
            start, end = (_on_the_clock(moment)[:10] for moment in self._own_span)
            notes.append(
                f"as a typical year, {count_of(int(taken.sum()), 'hour')} that the file lacks take "
                f"its mean for {RULES[self.side]}, from {start} to {end}"
            )
        return hourly.with_columns(pl.col("energy_mwh").fill_null(laid), pl.col("whole") | taken)

    def _require_no_fault(self, hours: pl.Series, *, any_year: bool) -> None:
        months = set(hours.dt.month()) if any_year else set()
        start, end = hours[0], hours.dt.offset_by("1h")[-1]
        for fault in sorted(self.faults):
            if (start <= fault.last and fault.first < end) or fault.first.month in months:
                raise self.origin.error(fault.cause, fault.row)

    def _nothing(self, hours: pl.Series, *, could_lay: bool) -> BadDataError:
        start, end = map(_on_the_clock, self._own_span)
        advice = ". If it stands for any year, add --typical-year" if could_lay else ""
        return self.origin.error(
            f"it has no values from {_on_the_clock(hours[0])} to {_on_the_clock(hours[-1])}, "
            f"Madrid time. It runs from {start} to {end}{advice}"
        )

    def _gap(self, periods: pl.DataFrame, short: pl.Series) -> BadDataError:
        """Names the empty cell, or else the row nearest to the gap."""
        empty = periods.filter(pl.col("energy_mwh").is_null(), hour=short[0])
        nearest = periods.sort((pl.col("time") - short[0]).abs(), maintain_order=True)
        start, end = map(_on_the_clock, self._own_span)
        assumed = "".join(f"\n- {note}" for note in self.notes)
        return self.origin.error(
            f"values are missing in {count_of(len(short), 'hour')}, first in the one from "
            f"{_on_the_clock(short[0])}, Madrid time. Complete the file or, if no energy flowed "
            f"then, add --gaps zero. It runs from {start} to {end}, given that{assumed}",
            pl.concat([empty, nearest])[0, ROW_NUMBER],
        )


def _about_steps(periods: pl.DataFrame, price_minutes: int) -> list[str]:
    lengths, notes = sorted(set(periods["minutes"])), []
    if len(lengths) > 1:
        notes.append(f"the step changes: periods last {' or '.join(map(str, lengths))} minutes")
    priced = "hour" if price_minutes == _HOUR_MINUTES else "quarter-hour"
    if lengths and lengths[0] < price_minutes:
        notes.append(f"periods of {lengths[0]} minutes are valued at their {priced}'s price")
    if lengths and lengths[-1] > price_minutes:
        notes.append(f"periods of {lengths[-1]} minutes are spread evenly over their {priced}s")
    return notes


def _on_the_clock(moment: datetime) -> str:
    return f"{moment.astimezone(ZoneInfo(MARKET_TIME_ZONE)):%Y-%m-%d %H:%M}"
