"""A month's forecast in a zone, beside what came."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from dashboard.blocks import Absent
from dashboard.clock import with_clock
from dashboard.store import Store
from warehouse.schema import Table
from warehouse.tables.risk import PUBLISHED_TABLES, ZONE_ADJECTIVES


@dataclass(frozen=True)
class Zone:
    """A bidding zone."""

    code: str
    name: str

    @property
    def adjective(self) -> str:
        return ZONE_ADJECTIVES[self.code]

    @property
    def forecast(self) -> Table:
        return PUBLISHED_TABLES[self.code]

    @property
    def price(self) -> str:
        return f"price_{self.code.lower()}_eur_mwh"


SPAIN = Zone("ES", "Spain")
ZONES = (SPAIN, Zone("PT", "Portugal"))


@dataclass(frozen=True)
class Subject:
    """What a forecast page is about. One that is `as_issued` sees nothing but the record."""

    store: Store
    month: str
    zone: Zone
    as_issued: bool = False

    def rows(self, table: Table) -> pl.DataFrame:
        read = self.store.issued_rows if self.as_issued else self.store.rows
        return read(table, self.month)

    @cached_property
    def hours(self) -> pl.DataFrame:
        """The published forecast, beside the `actual` price."""
        prices = self.store.outcomes(self.month).select("time", actual=self.zone.price)
        hours = self.rows(self.zone.forecast).join(prices, on="time", how="left")
        return with_clock(hours.sort("time"))

    @property
    def is_finished(self) -> bool:
        """Whether every hour has its price."""
        return not self.hours["actual"].has_nulls()

    @property
    def remedy(self) -> str:
        return f"mibelcast forecast --month {self.month}"

    def absent(self, title: str, *, wide: bool = False) -> Absent:
        return Absent(title, "Not stored for this month. To make it:", [self.remedy], wide=wide)
