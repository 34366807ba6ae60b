"""Point-in-time views at many origins, which share the hours that none of them can change."""

from collections.abc import Iterable
from datetime import datetime, timedelta

import polars as pl

from warehouse.history_tables import HOURLY
from warehouse.point_in_time.view import PointInTime, hourly_grid
from warehouse.schema import Table

# Older hours are known, and so is whatever closes a short gap among them.
_UNSETTLED = timedelta(days=1)


class DailyViews(PointInTime):
    """Gives the same views as its parent several times faster."""

    def __init__(self, stored: Iterable[tuple[Table, pl.DataFrame]]) -> None:
        super().__init__(stored)
        hours = self._connection.table(HOURLY.name).pl()
        self._hours = hours if hours.is_empty() else hourly_grid(hours, hours["time"][-1])

    def for_modelling(self, origin: datetime) -> dict[str, pl.DataFrame]:
        instant = f"TIMESTAMPTZ '{origin.isoformat()}'"
        cut = origin - _UNSETTLED
        recent = self._connection.sql(
            f"FROM hourly_known_at({instant}) WHERE time >= '{(cut - _UNSETTLED).isoformat()}'"
        ).pl()
        if recent.is_empty() or recent["time"][0] > cut:
            return super().for_modelling(origin)
        settled = self._hours.head(self._hours["time"].search_sorted(cut))
        unsettled = hourly_grid(recent, origin).filter(pl.col("time") >= cut)
        return {HOURLY.name: pl.concat([settled, unsettled])} | {
            table.name: self._connection.sql(f"FROM {table.name}_known_at({instant})").pl()
            for table in self._tables
            if table is not HOURLY
        }
