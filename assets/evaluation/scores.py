"""The scores of the forecasts as they are stored, and of the published one as it was issued."""

from collections.abc import Iterable, Sequence
from typing import Any, cast

import numpy as np
import polars as pl

from assets.evaluation.comparison import COMPARISON
from assets.month_ahead.hybrid import COMBINED, MODELS
from assets.stage import Partition, Product, Stage, Workspace
from assets.stage.forecast_rows import forecast_of
from models.calendar import Month
from models.contenders.benchmarks.reference import REFERENCE
from models.contenders.contender import Evidence
from models.forecast import LEVELS, Forecast
from models.futures import base_load_quote
from models.history import History
from models.hybrid.outlook import Outlook
from models.scoring.month import hourly_scores, mean_prices
from models.settings import ModelSettings
from solvers.arrays import Floats
from warehouse.history import read_history
from warehouse.history_tables import HOURLY, POWER_FUTURES
from warehouse.home import Home
from warehouse.results.partitions import (
    Stamp,
    read_partition,
    read_stamp,
    stored_months,
)
from warehouse.results.record import Version, issued_version
from warehouse.tables import scores as tables
from warehouse.tables.month_ahead import FORECAST_TABLES

REFERENCE_MODEL = REFERENCE.name

SCORES = Stage(
    tables=(tables.HOURLY_SCORES, tables.MEAN_PRICE_SCORES),
    group="evaluation",
    description="Every stored forecast, and the reference, against the prices that came. "
    "A month without a forecast or without prices is skipped.",
    code_version="24b355e3ef6389eb",
    upstream=(*dict.fromkeys(MODELS.values()), COMPARISON),
    history=(HOURLY, POWER_FUTURES),
)

ISSUED_SCORES = Stage(
    tables=(tables.ISSUED_SCORES, tables.ISSUED_MEAN_PRICE_SCORES),
    group="evaluation",
    description="The last forecast that was published before its month began, and the reference, "
    "against the prices that came. No backtest enters it.",
    upstream=(COMBINED,),
    history=(HOURLY, POWER_FUTURES),
)


class ScoringWorkspace(Workspace):
    """The only workspace that sees past a month's origin, and only its prices."""

    def __init__(self, home: Home, settings: ModelSettings) -> None:
        super().__init__(home, settings)
        self._prices = read_history(home, HOURLY).select("time", "price_es_eur_mwh")

    def actual(self, month: Month) -> Floats:
        """Each hour's price, NaN where it is unknown. No gap is filled."""
        hours = month.hours().to_frame()
        known = hours.join(self._prices, on="time", how="left", maintain_order="left")
        return known["price_es_eur_mwh"].to_numpy()

    def priced_hours(self, month: Month) -> int:
        return pl.Series(self.actual(month), nan_to_null=True).count()

    def stored(self, month: Month) -> dict[Stage, Stamp]:
        """The stages that hold a forecast of the month, up to date or not."""
        # Verbatim, since the scores' fingerprints hold the warnings.
        stamps = {
            s: read_stamp(self.home, s.tables[0], str(month), verbatim=True)
            for s in SCORES.upstream
        }
        return {stage: stamp for stage, stamp in stamps.items() if stamp}

    def issued(self, month: Month) -> Version | None:
        return issued_version(self.home, COMBINED.tables[0], str(month))

    def can_score(self, stage: Stage, month: Month) -> bool:
        forecast = self.stored(month) if stage is SCORES else self.issued(month)
        return bool(forecast and self.priced_hours(month))

    def outdated(self, months: Iterable[Month]) -> list[Month]:
        """Those with a forecast, stored or issued, whose scores are missing or stale."""
        return [
            month
            for month in months
            if any(
                self.can_score(stage, month) and not self.is_current(stage, month)
                for stage in (SCORES, ISSUED_SCORES)
            )
        ]

    def due(self) -> list[Month]:
        """The published months that have every price, and outdated scores."""
        published = map(Month.parse, stored_months(self.home, COMBINED.tables[0]))
        return self.outdated(m for m in published if self.priced_hours(m) == m.hour_count)

    def partition(
        self, stage: Stage, month: Month, part: str | None = None, also: Sequence[str] = ()
    ) -> Partition:
        if stage in (SCORES, ISSUED_SCORES):
            also = self._forecast_marks(stage, month), self.actual(month).tobytes().hex()
        return super().partition(stage, month, part, also)

    def score(self, stage: Stage, month: Month) -> Product:
        history, actual = self.history(month), self.actual(month)
        by_model = pl.concat(self._forecasts(stage, month)).partition_by("model")
        forecasts = {rows["model"][0]: forecast_of(rows) for rows in by_model}
        # Made anew, so that the yardstick is neither missing nor stale.
        reference = forecasts[REFERENCE_MODEL] = _reference(history, month)
        hours = hourly_scores(month, forecasts, reference, actual)
        means = mean_prices(forecasts, actual, base_load_quote(history, month))
        return Product([hours, means], _pinball_losses(hours))

    def _forecasts(self, stage: Stage, month: Month) -> list[pl.DataFrame]:
        if stage is SCORES:
            held = (t for s in self.stored(month) for t in s.tables if t in FORECAST_TABLES)
            stored = (table for table in held if read_stamp(self.home, table, str(month)))
            return [read_partition(self.home, table, str(month)) for table in stored]
        return [version.rows() for version in [self.issued(month)] if version]

    def _forecast_marks(self, stage: Stage, month: Month) -> str:
        if stage is SCORES:
            # A fit that failed, and later succeeded on the same inputs, shows only in the warnings.
            return repr([(s.fingerprint, s.warnings) for s in self.stored(month).values()])
        return str((version := self.issued(month)) and version.made_at)


def _reference(history: History, month: Month) -> Forecast:
    """It reads nothing but past prices, so its outlook only has to name the month."""
    no_forecast = Forecast.of_quantiles(np.empty((0, len(LEVELS))))
    outlook = Outlook(month, no_forecast, {}, (-np.inf, np.inf))
    return cast("Forecast", REFERENCE.forecast(Evidence(history, outlook, examples=())))


def _pinball_losses(scores: pl.DataFrame) -> dict[str, Any]:
    losses = scores.group_by("model").agg(loss=pl.mean("pinball_eur_mwh")).sort("loss")
    return {f"{model} pinball, EUR/MWh": round(loss, 3) for model, loss in losses.iter_rows()}
