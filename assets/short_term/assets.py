"""The short-term assets: one for each horizon, partitioned by first delivery day, and scores."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import TYPE_CHECKING, Any

import dagster as dg
from pydantic import Field

from assets.short_term.days import FIRST_DAY, by_days
from assets.short_term.scores import refresh_scores
from assets.short_term.workspace import SHORT_TERM, DailyWorkspace
from assets.sources.history import history_key
from assets.wiring.checks import check_result, column_schema, faults_as_failures, schema_check
from assets.wiring.resources import Cores, HomeResource
from assets.wiring.stage_assets import stamp_metadata
from models.calendar import MARKET_TIME_ZONE
from models.short_term.settings import ShortTermSettings
from models.short_term.task import HORIZONS
from warehouse.history_tables import HOURLY
from warehouse.tables.short_term import FORECASTS, PUBLISHED, SCORES, Key

if TYPE_CHECKING:
    from assets.short_term.fitting import Counter

# The offset adds today and tomorrow.
DAYS = dg.DailyPartitionsDefinition(
    start_date=str(FIRST_DAY), timezone=MARKET_TIME_ZONE, end_offset=2
)

_counter: ContextVar["Counter | None"] = ContextVar("counter", default=None)


class ShortTermConfig(dg.Config):
    """What a single run can be told."""

    models: list[str] = Field([PUBLISHED], description="The models whose forecasts are made.")


@contextmanager
def watching(counter: "Counter") -> Iterator[None]:
    """Reports the progress of the fits of runs in this process."""
    previous = _counter.set(counter)
    try:
        yield
    finally:
        _counter.reset(previous)


def asset_name(horizon: str) -> str:
    return f"{horizon}_ahead_forecast"


def horizon_asset(horizon: str, settings: ShortTermSettings) -> dg.AssetsDefinition:
    @dg.asset(
        name=asset_name(horizon),
        description=f"{SHORT_TERM.description}\n\n{FORECASTS.description}",
        group_name=SHORT_TERM.group,
        deps=[history_key(table) for table in SHORT_TERM.history],
        partitions_def=DAYS,
        # Neighbouring days learn from the same earlier forecasts, so a range is one run.
        backfill_policy=dg.BackfillPolicy.single_run(),
        check_specs=[schema_check(asset_name(horizon))],
        code_version=SHORT_TERM.code_version,
        kinds={"python", "parquet"},
        metadata=column_schema(FORECASTS),
        output_required=False,
    )
    def forecast(
        context: dg.AssetExecutionContext, config: ShortTermConfig, home: HomeResource, cores: Cores
    ) -> Iterator[Any]:
        # No other run should wait for the models to load.
        from assets.short_term.fitting import Fitter
        from assets.short_term.issuing import Issuer, require_model

        days = [date.fromisoformat(day) for day in context.partition_keys]
        keys = [Key(horizon, model, day) for model in config.models for day in days]
        with faults_as_failures():
            for model in config.models:
                require_model(horizon, model)
            workspace = DailyWorkspace(home.open(), settings)
            with Fitter(workspace.tables, cores.count, _counter.get()) as fitter:
                issuer = Issuer(workspace, fitter)
                failures = issuer.issue(keys)
        # A partition stands for its published forecast, and each has its own record.
        for key in keys:
            if key.model == PUBLISHED and (stamp := workspace.current_stamp(FORECASTS, key)):
                metadata = stamp_metadata(stamp)
                yield dg.AssetMaterialization(
                    context.asset_key,
                    metadata=metadata | {"warnings": "\n".join(stamp.warnings)},
                    partition=str(key.first_day),
                )
        yield check_result(issuer.rejected)
        if failures:
            reasons = by_days((key.first_day, str(fault)) for key, fault in failures.items())
            raise dg.Failure("\n".join(reasons), allow_retries=False)

    return forecast


@dg.asset(
    name=SCORES.name,
    description=SCORES.description,
    group_name=SHORT_TERM.group,
    deps=[*map(asset_name, HORIZONS), history_key(HOURLY)],
    kinds={"python", "parquet"},
    metadata=column_schema(SCORES),
    check_specs=[schema_check(SCORES.name)],
)
def scores(home: HomeResource) -> Iterator[Any]:
    with faults_as_failures():
        months, problems = refresh_scores(home.open())
    yield dg.MaterializeResult(metadata={"months scored": len(months)})
    yield check_result(problems)


def short_term_assets(settings: ShortTermSettings) -> list[dg.AssetsDefinition]:
    return [*(horizon_asset(horizon, settings) for horizon in HORIZONS), scores]
