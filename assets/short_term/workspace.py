"""A home with its history held still, and what each short-term result depends on."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import polars as pl

from assets.short_term.days import tomorrow
from assets.stage.declaration import MODEL_INPUTS, Stage, digest
from models.calendar import hours_between, start_of
from models.errors import MissingDataError, ModelError
from models.short_term.daily_grid import rows_between
from models.short_term.settings import ShortTermSettings
from models.short_term.task import origin_of
from warehouse.history import read_history
from warehouse.history_tables import HOURLY, QUARTER_HOURLY
from warehouse.home import Home
from warehouse.point_in_time.daily_digests import DailyDigests
from warehouse.point_in_time.view import LONGEST_FILLED_GAP_HOURS, fill_short_gaps
from warehouse.results.partitions import Stamp, remove_partition, write_partition
from warehouse.schema import Table
from warehouse.tables.short_term import FAILURES, FORECASTS, LIVE, POINTS, REFUSED, Key

SHORT_TERM = Stage(
    (FORECASTS, POINTS),
    "short_term",
    "The published forecast, or that of any model named in the run's configuration.",
    code_version="1c4ca12308edc50b",
    history=(*MODEL_INPUTS, QUARTER_HOURLY),
)


class DailyWorkspace:
    """Earlier origins need no place in a fingerprint: what they knew, a later one knows too."""

    def __init__(self, home: Home, settings: ShortTermSettings) -> None:
        self.home, self.settings = home, settings
        self.tables = {table.name: read_history(home, table) for table in SHORT_TERM.history}
        self._known: dict[date, str] = {}

    def outdated(self, table: Table, keys: Sequence[Key]) -> list[Key]:
        """Those whose partition is absent, unreadable or stale."""
        self._digest(key.first_day for key in keys)
        return [key for key in keys if self.current_stamp(table, key) is None]

    def current_stamp(self, table: Table, key: Key) -> Stamp | None:
        stamp = key.stamp(self.home, table)
        return stamp if stamp and stamp.fingerprint == self._fingerprint(table, key) else None

    def store_points(self, key: Key, rows: pl.DataFrame) -> None:
        self._write(POINTS, key, rows)
        remove_partition(self.home, FAILURES, *key.place)

    def store_forecast(self, key: Key, rows: pl.DataFrame, warnings: Sequence[str]) -> None:
        live = key.first_day == tomorrow() or key.is_noted(self.home, FORECASTS, LIVE)
        self._write(FORECASTS, key, rows, warnings=warnings, notes={LIVE: live})
        remove_partition(self.home, FAILURES, *key.place)

    def record_failure(self, key: Key, fault: ModelError, *, requested: bool) -> None:
        row = pl.DataFrame({**vars(key), "reason": str(fault), "requested": requested})
        self._write(FAILURES, key, row, notes={REFUSED: isinstance(fault, MissingDataError)})

    def between(self, table: Table, first: date, end: date) -> pl.DataFrame:
        """The stored rows of the days from `first` up to `end`, whenever they became known."""
        return rows_between(self.tables[table.name], start_of(first), start_of(end))

    def lacking(self, columns: Sequence[str], day: date) -> list[str]:
        """Those of the TSO's forecasts that leave some hour of the day without a value."""
        if not columns:
            return []
        eve, end = day - timedelta(days=1), day + timedelta(days=1)
        lead_in = LONGEST_FILLED_GAP_HOURS + 1
        hours = hours_between(start_of(day) - timedelta(hours=lead_in), start_of(end)).to_frame()
        stored = self.between(HOURLY, eve, end).select("time", *columns)
        filled = fill_short_gaps(hours.join(stored, on="time", how="left", maintain_order="left"))
        return [name for name in columns if filled[name][lead_in:].has_nulls()]

    def _write(self, table: Table, key: Key, rows: pl.DataFrame, **details: Any) -> None:
        month, part = key.place
        origin, fingerprint = origin_of(key.first_day), self._fingerprint(table, key)
        stamp = Stamp(month, origin, fingerprint, self.home.simulated, **details)
        write_partition(self.home, table, rows, stamp, part)

    def _fingerprint(self, table: Table, key: Key) -> str:
        self._digest([key.first_day])
        # Only the last step depends on the settings, so another dressing refits nothing.
        settings = self.settings.model_dump_json() if table is FORECASTS else ""
        return digest(key.place[1], SHORT_TERM.code_version, self._known[key.first_day], settings)

    def _digest(self, days: Iterable[date]) -> None:
        if new := sorted(set(days) - self._known.keys()):
            digests = self._digests.at([origin_of(day) for day in new])
            self._known |= dict(zip(new, digests, strict=True))

    @cached_property
    def _digests(self) -> DailyDigests:
        return DailyDigests((table, self.tables[table.name]) for table in SHORT_TERM.history)
