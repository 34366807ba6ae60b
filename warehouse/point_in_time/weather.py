"""The weather as it was known at an origin. It cuts as the tables' SQL does, only far faster."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
import polars as pl

from warehouse.history_tables import REANALYSIS, REANALYSIS_DELAY_HOURS, WEATHER, WEATHER_TABLES
from warehouse.point_in_time.daily_digests import Hashes, row_hashes
from warehouse.schema import Table

# Yesterday morning's run still serves, and the one before it does not.
STALE_AFTER = timedelta(hours=36)
# So long after an origin, the reanalysis of its next two weeks is known.
HINDSIGHT_REACH = timedelta(days=16, hours=REANALYSIS_DELAY_HOURS)


class WeatherViews:
    """Over the history's tables by name, which are sorted by key."""

    def __init__(self, tables: Mapping[str, pl.DataFrame]) -> None:
        self._rows = {table: tables.get(table.name, table.empty()) for table in WEATHER_TABLES}

    def fresh(self, origin: datetime) -> pl.DataFrame:
        """The runs that were out, and not yet stale."""
        known = self._up_to(WEATHER, origin)
        return known.slice(self._up_to(WEATHER, origin - STALE_AFTER).height)

    def last_issue(self, origin: datetime) -> datetime | None:
        known = self._up_to(WEATHER, origin)
        return known["issued_at"][-1] if known.height else None

    def reanalysis(self, origin: datetime) -> pl.DataFrame:
        return self._up_to(REANALYSIS, origin - timedelta(hours=REANALYSIS_DELAY_HOURS))

    def digest(self, origin: datetime) -> list[str]:
        """Empty before the first run, since reanalysis alone changes no forecast."""
        if not (count := self._up_to(WEATHER, origin).height):
            return []
        return [str(self._totals[WEATHER][count]), self.reanalysis_digest(origin)]

    def reanalysis_digest(self, origin: datetime) -> str:
        return str(self._totals[REANALYSIS][self.reanalysis(origin).height])

    def _up_to(self, table: Table, moment: datetime) -> pl.DataFrame:
        rows = self._rows[table]
        return rows.head(rows[table.key_names[0]].search_sorted(moment, "right"))

    @cached_property
    def _totals(self) -> dict[Table, Hashes]:
        return {
            table: np.append(
                np.uint64(0), row_hashes(rows, table.key_names, table.value_names).cumsum()
            )
            for table, rows in self._rows.items()
        }
