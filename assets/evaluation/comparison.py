"""The comparison: the forecasts of the thesis's models and of the benchmarks."""

from dataclasses import asdict
from functools import partial
from typing import cast

import numpy as np
import polars as pl

from assets.month_ahead.corrected import load_conditions
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.hybrid import MODELS
from assets.month_ahead.training import load_examples, load_outlook
from assets.stage import ModelList, Product, Stage, Workspace
from assets.stage.failures import failure_warnings, fit_each
from assets.stage.forecast_rows import forecast_rows
from models.calendar import Month
from models.contenders.contender import Contender, Evidence
from models.contenders.settings import StudySettings
from models.errors import FitError
from models.forecast import Forecast
from warehouse.history_tables import HOURLY, POWER_FUTURES
from warehouse.tables.month_ahead import COMPARISON_FORECASTS, REGRESSION_DIAGNOSTICS

_DIAGNOSTICS = "diagnostics"


def _contenders() -> dict[str, Contender]:
    # Imported here, so that no other run waits for the contenders' libraries to load.
    from models.contenders.registry import CONTENDERS

    return CONTENDERS


COMPARISON = Stage(
    tables=(COMPARISON_FORECASTS, REGRESSION_DIAGNOSTICS),
    group="evaluation",
    description="The thesis's models and the benchmarks, on what was known at the month's origin. "
    "The published forecast needs none of them.",
    code_version="2",
    sections=("comparison",),
    upstream=(FUNDAMENTAL,),
    learns_from=(FUNDAMENTAL,),
    history=(HOURLY, POWER_FUTURES),
    models=ModelList(_contenders, covered="9c2b45c8fd4e964d"),
)


def stage_of_model() -> dict[str, Stage]:
    """The stage that holds each model's forecast, by the name that `export --model` takes."""
    return MODELS | dict.fromkeys(_contenders(), COMPARISON)


def make_comparison(workspace: Workspace, month: Month) -> Product:
    from models.contenders.thesis.diagnostics import diagnose

    settings = cast("StudySettings", workspace.settings).comparison
    examples = load_examples(workspace, month, settings.training_months)
    outlook, draws = load_outlook(workspace, month), load_conditions(workspace, month)
    evidence = Evidence(workspace.history(month), outlook, examples, draws)
    names = settings.models or _contenders()
    results, failures = fit_each(
        {name: partial(_checked_forecast, _contenders()[name], evidence) for name in names}
    )
    forecasts = {name: forecast for name, forecast in results.items() if forecast}
    tests, untested = fit_each({_DIAGNOSTICS: partial(diagnose, evidence)})
    diagnostics = [asdict(result) for result in tests.get(_DIAGNOSTICS, ())]
    failures |= untested

    limits = evidence.outlook.limits
    rows = [forecast_rows(forecast, name, month, limits) for name, forecast in forecasts.items()]
    return Product(
        [
            pl.concat(map(COMPARISON_FORECASTS.conform, rows or [COMPARISON_FORECASTS.empty()])),
            pl.DataFrame(diagnostics, REGRESSION_DIAGNOSTICS.dtypes).with_columns(
                pl.when(pl.col("statistic").is_finite()).then("statistic")
            ),
        ],
        {"models": ", ".join(forecasts), "training months": len(examples)},
        warnings=failure_warnings(failures),
        failures=failures,
    )


def _checked_forecast(contender: Contender, evidence: Evidence) -> Forecast | None:
    """The table's own check would refuse the whole month for one model's fault."""
    forecast = contender.forecast(evidence)
    if forecast is not None:
        if not (np.isfinite(forecast.quantiles).all() and np.isfinite(forecast.mean).all()):
            raise FitError("Its forecast is not finite in every hour.")
        if (np.diff(forecast.quantiles) < 0).any():
            raise FitError("Its percentiles cross.")
    return forecast
