"""Series whose publisher has changed what they measure. The history keeps to one definition."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.history_tables import MARKET_TIME_ZONE

SELF_CONSUMPTION_FROM = date(2025, 12, 11)


@dataclass(frozen=True)
class Redefinition:
    """From `day` on, a source's hourly `columns` include something that they did not."""

    day: date
    columns: tuple[str, ...]
    addition: str

    @property
    def start(self) -> datetime:
        midnight = datetime.combine(self.day, time(), ZoneInfo(MARKET_TIME_ZONE))
        return midnight.astimezone(UTC)

    def withheld_from(self, hours: pl.DataFrame) -> pl.DataFrame:
        """The hours without the values of the new definition. The source's record keeps them."""
        kept = hours.with_columns(pl.when(pl.col("time") < self.start).then(pl.col(self.columns)))
        return kept.filter(pl.any_horizontal(pl.exclude("time").is_not_null()))


REDEFINITIONS = {
    "esios": Redefinition(
        SELF_CONSUMPTION_FROM,
        ("demand_es_mw", "solar_es_mw", "demand_forecast_es_mw"),
        "an estimate of self-consumption",
    ),
}
