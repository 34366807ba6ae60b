"""The scores of whatever forecasts are stored: a partition a month, and many months to a run."""

from collections.abc import Iterator
from typing import Any, cast

import dagster as dg
import numpy as np
import polars as pl

from assets.evaluation.comparison import COMPARISON
from assets.month_ahead.hybrid import MODELS
from assets.stage.declaration import Stage, Workspace, digest
from assets.stage.forecast_rows import forecast_of
from assets.wiring.checks import check_result, checked_rows, faults_as_failures
from assets.wiring.partitions import MONTHS
from assets.wiring.resources import HomeResource
from assets.wiring.stage_assets import partitioned_asset, stamp_metadata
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
    remove_partition,
    write_partition,
)
from warehouse.tables.scores import HOURLY_SCORES, MEAN_PRICE_SCORES

REFERENCE_MODEL = REFERENCE.name

SCORES = Stage(
    tables=(HOURLY_SCORES, MEAN_PRICE_SCORES),
    group="evaluation",
    description="Every stored forecast, and the reference, against the prices that came. "
    "A month without a forecast or without prices is skipped.",
    code_version="24b355e3ef6389eb",
    upstream=(*dict.fromkeys(MODELS.values()), COMPARISON),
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
        stamps = {s: read_stamp(self.home, s.tables[0], str(month)) for s in SCORES.upstream}
        return {stage: stamp for stage, stamp in stamps.items() if stamp}

    def fingerprint(self, stage: Stage, month: Month) -> str:
        at_origin = super().fingerprint(stage, month)
        if stage is not SCORES:
            return at_origin
        # A fit that failed, and later succeeded on the same inputs, shows only in the warnings.
        stored = [(stamp.fingerprint, stamp.warnings) for stamp in self.stored(month).values()]
        return digest(at_origin, repr(stored), self.actual(month).tobytes().hex())


def scores_asset(settings: ModelSettings) -> dg.AssetsDefinition:
    def run(context: dg.AssetExecutionContext, home: HomeResource) -> Iterator[Any]:
        problems: list[str] = []
        with faults_as_failures():
            workspace = ScoringWorkspace(home.open(), settings)
            for month in map(Month.parse, context.partition_keys):
                if not (workspace.stored(month) and workspace.priced_hours(month)):
                    context.log.warning(f"{month} has no forecast or no prices, and is skipped.")
                    for table in SCORES.tables:
                        remove_partition(workspace.home, table, str(month))
                    continue
                # Stamped first: a forecast that is replaced meanwhile then leaves the scores stale.
                stamp = workspace.new_stamp(SCORES, month)
                tables, problems = checked_rows(SCORES.tables, _score(workspace, month))
                if problems:
                    break
                for table, rows in tables:
                    write_partition(workspace.home, table, rows, stamp)
                metadata = stamp_metadata(stamp) | _pinball_losses(dict(tables)[HOURLY_SCORES])
                yield dg.AssetMaterialization(SCORES.name, partition=str(month), metadata=metadata)
        yield check_result(problems)

    return partitioned_asset(run, SCORES, settings, MONTHS, dg.BackfillPolicy.single_run())


def _score(workspace: ScoringWorkspace, month: Month) -> tuple[pl.DataFrame, pl.DataFrame]:
    history, actual = workspace.history(month), workspace.actual(month)
    stored = (
        read_partition(workspace.home, s.tables[0], str(month)) for s in workspace.stored(month)
    )
    by_model = pl.concat(stored).partition_by("model")
    forecasts = {rows["model"][0]: forecast_of(rows) for rows in by_model}
    # Made anew, so that the yardstick is neither missing nor stale.
    reference = forecasts[REFERENCE_MODEL] = _reference(history, month)
    return (
        hourly_scores(month, forecasts, reference, actual),
        mean_prices(forecasts, actual, base_load_quote(history, month)),
    )


def _reference(history: History, month: Month) -> Forecast:
    """It reads nothing but past prices, so its outlook only has to name the month."""
    no_forecast = Forecast.of_quantiles(np.empty((0, len(LEVELS))))
    outlook = Outlook(month, no_forecast, {}, (-np.inf, np.inf))
    return cast("Forecast", REFERENCE.forecast(Evidence(history, outlook, examples=())))


def _pinball_losses(scores: pl.DataFrame) -> dict[str, Any]:
    losses = scores.group_by("model").agg(loss=pl.mean("pinball_eur_mwh")).sort("loss")
    return {f"{model} pinball, EUR/MWh": round(loss, 3) for model, loss in losses.iter_rows()}
