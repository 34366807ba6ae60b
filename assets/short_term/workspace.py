"""A home with its history held still, and what each short-term result depends on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property

import polars as pl
from pydantic import TypeAdapter

from assets.stage import Partition, Stage
from assets.stage.declaration import MODEL_INPUTS
from models.calendar import hours_between, start_of
from models.market.builtin_rules import later_rules
from models.market.rules import Rule
from models.market.settings import MarketSettings
from models.short_term.daily_grid import rows_between
from models.short_term.known_weather import HINDSIGHT
from models.short_term.settings import ShortTermSettings
from models.short_term.task import DAY, WEEK, origin_of
from warehouse.errors import WarehouseError
from warehouse.history import read_history
from warehouse.history_tables import HOURLY, QUARTER_HOURLY, WEATHER_TABLES
from warehouse.home import Home
from warehouse.point_in_time.daily_digests import DailyDigests
from warehouse.point_in_time.view import LONGEST_FILLED_GAP_HOURS, fill_short_gaps
from warehouse.point_in_time.weather import HINDSIGHT_REACH, WeatherViews
from warehouse.results.partitions import Stamp, partition_file, remove_partition, write_partition
from warehouse.results.short_term import Key
from warehouse.schema import Table
from warehouse.tables.short_term import FAILURES, FORECASTS, POINTS, PUBLISHED, REFUSED

SHORT_TERM = Stage(
    (FORECASTS,),
    "short_term",
    "The published forecast, or that of any model named in the run's configuration.",
    history=(*MODEL_INPUTS, QUARTER_HOURLY, *WEATHER_TABLES),
    code_version="1c4ca12308edc50b",
)
# A model's own forecasts, before their bands. They share the version, and have no asset.
SHORT_TERM_POINTS = replace(SHORT_TERM, tables=(POINTS,))
# To be raised when only the choice or the joining of its models changes.
_PUBLISHED_WEEK_VERSION = "2"


def asset_name(horizon: str) -> str:
    return f"{horizon}_ahead_forecast"


@dataclass(frozen=True, kw_only=True)
class DailyPartition(Partition):
    """A forecast or its points. Both record a failure in one row of `short_term_failures`.

    `fitted` is the stamp that the points would get, which the settings do not change.
    """

    key: Key
    fitted: Stamp

    def fail(self, reason: str, model: str | None = None, *, refused: bool = False) -> None:  # noqa: ARG002
        """`refused` marks a lack of history, as against a fit that went wrong."""
        requested = self.stage is SHORT_TERM
        row = pl.DataFrame({**vars(self.key), "reason": reason, "requested": requested})
        stamp = replace(self.fitted, notes={REFUSED: refused})
        write_partition(self.home, FAILURES, row, stamp, self.part)

    def failed_on_these_inputs(self) -> bool:
        stamp = self.stored(FAILURES)
        return stamp is not None and stamp.fingerprint == self.fitted.fingerprint

    def failures(self) -> dict[str | None, str]:
        """A refusal for lack of history is an answer, for as long as that history is the same."""
        path = partition_file(self.home, FAILURES, self.month, self.part)
        if self.stage is not SHORT_TERM or not path.exists():
            return {}
        if self.key.is_noted(self.home, FAILURES, REFUSED) and self.failed_on_these_inputs():
            return {}
        try:
            requested, reason = self.rows(FAILURES).select("requested", "reason").row(0)
        except WarehouseError:
            return {None: f"{path} cannot be read."}
        return {None: reason} if requested else {}

    def _clear_failures(self) -> None:
        remove_partition(self.home, FAILURES, self.month, self.part)


class DailyWorkspace:
    """Earlier origins need no place in a fingerprint: what they knew, a later one knows too."""

    def __init__(self, home: Home, settings: ShortTermSettings, market: MarketSettings) -> None:
        """Of the `market` settings, only the rules count."""
        self.home, self.settings, self.market = home, settings, market
        self.tables = {table.name: read_history(home, table) for table in SHORT_TERM.history}
        self.weather = WeatherViews(self.tables)
        self._known: dict[date, str] = {}

    def partition(self, stage: Stage, key: Key) -> DailyPartition:
        return self.partitions(stage, [key])[0]

    def partitions(self, stage: Stage, keys: Sequence[Key]) -> list[DailyPartition]:
        """Many days cost little more than one."""
        self._digest(key.first_day for key in keys)
        return [
            DailyPartition(
                self.home,
                stage,
                self._wanted(stage, key),
                key.place[1],
                key=key,
                fitted=self._wanted(SHORT_TERM_POINTS, key),
            )
            for key in keys
        ]

    def outdated(self, stage: Stage, keys: Sequence[Key]) -> list[Key]:
        """Those whose partition is absent, unreadable or stale."""
        return [each.key for each in self.partitions(stage, keys) if not each.current()]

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

    def _wanted(self, stage: Stage, key: Key) -> Stamp:
        # Only the last step depends on the settings, so another dressing refits nothing.
        settings = self.settings.model_dump_json() if stage is SHORT_TERM else ""
        (month, part), origin = key.place, origin_of(key.first_day)
        rules = map(_written, later_rules(origin, self.market.rules))
        known = [self._known[key.first_day], settings, *rules]
        if key.horizon in (DAY.name, WEEK.name):
            known += self.weather.digest(origin)
        if (key.horizon, key.model) == (WEEK.name, PUBLISHED):
            known.append(_PUBLISHED_WEEK_VERSION)
        if key.model.endswith(HINDSIGHT):
            known.append(self.weather.reanalysis_digest(origin + HINDSIGHT_REACH))
        return Stamp(month, origin, stage.fingerprint([part], known), self.home.simulated)

    def _digest(self, days: Iterable[date]) -> None:
        if new := sorted(set(days) - self._known.keys()):
            digests = self._digests.at([origin_of(day) for day in new])
            self._known |= dict(zip(new, digests, strict=True))

    @cached_property
    def _digests(self) -> DailyDigests:
        tables = (table for table in SHORT_TERM.history if table not in WEATHER_TABLES)
        return DailyDigests((table, self.tables[table.name]) for table in tables)


@cache
def _written(rule: Rule) -> str:
    return TypeAdapter(Rule).dump_json(rule).decode()
