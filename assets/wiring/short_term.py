"""The short-term assets: one for each horizon, partitioned by first delivery day, and scores."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import dagster as dg
from pydantic import Field

from assets.short_term.days import by_days
from assets.short_term.scores import SHORT_TERM_SCORES, refresh_scores
from assets.short_term.workspace import SHORT_TERM, DailyWorkspace, asset_name
from assets.wiring.checks import check_result, faults_as_failures
from assets.wiring.keys import DAYS, history_key
from assets.wiring.progress import COUNTER
from assets.wiring.queue import REPORTS_POOL, after_its_inputs
from assets.wiring.resources import Cores, HomeResource
from assets.wiring.stages import stage_asset, stamp_metadata
from models.market.settings import MarketSettings
from models.short_term.settings import ShortTermSettings
from models.short_term.task import HORIZONS
from warehouse.home import Home
from warehouse.results.short_term import Key
from warehouse.tables.short_term import PUBLISHED


class ShortTermConfig(dg.Config):
    """What a single run can be told."""

    models: list[str] = Field([PUBLISHED], description="The models whose forecasts are made.")


def forecasting(
    home: Home,
    settings: ShortTermSettings,
    market: MarketSettings,
    keys: Sequence[Key],
    workers: int,
) -> Iterator[Any]:
    """Makes forecasts of one horizon, and yields the events of its asset."""
    # No other run should wait for the models to load.
    from assets.short_term.fitting import Fitter
    from assets.short_term.issuing import Issuer, require_model

    with faults_as_failures():
        for horizon, model in {(key.horizon, key.model) for key in keys}:
            require_model(horizon, model)
        workspace = DailyWorkspace(home, settings, market)
        with Fitter(workspace.tables, workers, COUNTER.get(), market.rules) as fitter:
            issuer = Issuer(workspace, fitter)
            failures = issuer.issue(keys)
    # A partition stands for its published forecast, and each has its own record.
    for key in keys:
        if key.model == PUBLISHED and (stamp := workspace.partition(SHORT_TERM, key).current()):
            yield dg.AssetMaterialization(
                asset_name(key.horizon), None, stamp_metadata(stamp), str(key.first_day)
            )
    yield check_result(issuer.rejected)
    if failures:
        reasons = by_days((key.first_day, str(fault)) for key, fault in failures.items())
        raise dg.Failure("\n".join(reasons), allow_retries=False)


def scoring(home: Home) -> Iterator[Any]:
    """Scores what needs it, and yields the events of the scores' asset."""
    with faults_as_failures():
        months, problems = refresh_scores(home)
    yield dg.MaterializeResult(metadata={"months scored": len(months)})
    yield check_result(problems)


def short_term_assets(
    settings: ShortTermSettings, market: MarketSettings
) -> list[dg.AssetsDefinition]:
    def run(home: HomeResource) -> Iterator[Any]:
        yield from scoring(home.open())

    scores = stage_asset(
        run,
        SHORT_TERM_SCORES,
        deps=[*map(asset_name, HORIZONS), *map(history_key, SHORT_TERM_SCORES.history)],
        automation_condition=after_its_inputs(),
        pool=REPORTS_POOL,
    )
    return [*(_horizon_asset(horizon, settings, market) for horizon in HORIZONS), scores]


def _horizon_asset(
    horizon: str, settings: ShortTermSettings, market: MarketSettings
) -> dg.AssetsDefinition:
    def run(
        context: dg.AssetExecutionContext, config: ShortTermConfig, home: HomeResource, cores: Cores
    ) -> Iterator[Any]:
        days = [date.fromisoformat(day) for day in context.partition_keys]
        keys = [Key(horizon, model, day) for model in config.models for day in days]
        yield from forecasting(home.open(), settings, market, keys, cores.count)

    return stage_asset(
        run,
        SHORT_TERM,
        asset_name(horizon),
        # The week starts with the day.
        deps=[*map(history_key, SHORT_TERM.history), *[asset_name("day")] * (horizon == "week")],
        partitions_def=DAYS,
        # Neighbouring days learn from the same earlier forecasts, so a range is one run.
        backfill_policy=dg.BackfillPolicy.single_run(),
    )
