"""The statistical stages: recalibration, parametric densities, and their combination."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import CORRECTED_MODEL, FUNDAMENTAL, FUNDAMENTAL_MODEL
from assets.month_ahead.ranks import load_ranks
from assets.month_ahead.training import load_examples, load_outlook
from assets.stage import Make, ModelList, Product, Stage, Workspace
from assets.stage.forecast_rows import (
    distribution_rows,
    forecast_metadata,
    forecast_of,
    forecast_rows,
    limits_of,
)
from models.calendar import Month, is_peak
from models.densities.registry import FAMILIES
from models.errors import FitError
from models.forecast import Forecast
from models.hybrid.combination import combined, mean_price
from models.hybrid.outlook import Example, Outlook
from models.hybrid.parametric import DensityProblem
from models.hybrid.recalibration import PERCENTILES, REGRESSORS, Recalibration, fit_recalibration
from models.risk.paths import PATH_COUNT, prices_at, with_mean_of_paths
from solvers.arrays import Floats
from warehouse.history_tables import HOURLY, POWER_FUTURES
from warehouse.tables import month_ahead as tables

RECALIBRATED_MODEL = "hm2"
PUBLISHED_MODEL = "published"

_NO_QUOTE = (
    "power_futures has no recent quote for this month, unlike earlier ones, so the forecast goes "
    "without. `mibelcast import` takes the latest."
)
# No service brings futures, so only someone who had them this recently is told of a lapse.
_QUOTES_MISSED_FOR_MONTHS = 3

RECALIBRATED = Stage(
    tables=(tables.RECALIBRATED_QUANTILES, tables.RECALIBRATION_COEFFICIENTS),
    group="forecast",
    description="Non-crossing quantile regression of past prices on the corrected percentiles "
    "that were forecast for them, shrunk towards those percentiles.",
    code_version="2",
    sections=("recalibration",),
    upstream=(FUNDAMENTAL, CALIBRATION),
    learns_from=(FUNDAMENTAL, CALIBRATION),
    history=(HOURLY, POWER_FUTURES),
)

DENSITIES = Stage(
    tables=(tables.PARAMETRIC_DENSITIES,),
    group="forecast",
    description="A GAMLSS density of each family, with all four parameters driven by the "
    "recalibrated quantiles, over a modelled mass near zero and below it.",
    code_version="2",
    sections=("densities",),
    upstream=(RECALIBRATED,),
    models=ModelList(lambda: FAMILIES, covered="7e19775774fde3fc"),
)

COMBINED = Stage(
    tables=(tables.COMBINED_DENSITY, tables.MONTH_PRICES),
    group="forecast",
    description="The published forecast: the densities, mixed with the recalibrated distribution.",
    code_version="3",
    sections=("combination",),
    upstream=(DENSITIES, EQUILIBRIUM),
)

# The stage that holds each model's forecast, by the name that `export --model` takes.
MODELS = {
    PUBLISHED_MODEL: COMBINED,
    FUNDAMENTAL_MODEL: FUNDAMENTAL,
    CORRECTED_MODEL: FUNDAMENTAL,
    RECALIBRATED_MODEL: RECALIBRATED,
} | dict.fromkeys(FAMILIES, DENSITIES)


def load_spanish_paths(
    workspace: Workspace, month: Month, seed: int | None = None, count: int = PATH_COUNT
) -> Floats:
    """By path and hour. By default, the very paths behind everything that is published."""
    rows = workspace.load(COMBINED, month)
    return prices_at(forecast_of(rows), load_ranks(workspace, month, seed, count), limits_of(rows))


def _load_corrected(workspace: Workspace, month: Month) -> tuple[list[Example], Outlook]:
    table, count = tables.CORRECTED_DISTRIBUTION, workspace.settings.recalibration.training_months
    return load_examples(workspace, month, count, table), load_outlook(
        workspace, month, table=table
    )


def _make_recalibrated(workspace: Workspace, month: Month) -> Product:
    examples, outlook = _load_corrected(workspace, month)
    fit = fit_recalibration(examples, outlook, workspace.settings.recalibration)
    forecast = Forecast.of_quantiles(fit.quantiles(outlook))
    coefficients = pl.concat(
        pl.DataFrame(
            {
                "percentile": percentile,
                "regressor": list(REGRESSORS),
                "coefficient": plane,
                "lower": fit.lower,
                "upper": fit.upper,
            }
        )
        for percentile, plane in zip(PERCENTILES, fit.coefficients, strict=True)
    )
    return Product(
        [forecast_rows(forecast, RECALIBRATED_MODEL, month, outlook.limits), coefficients],
        forecast_metadata(forecast, month) | {"training months": len(examples)},
        warnings=[_NO_QUOTE] if _quotes_have_lapsed(outlook, examples) else [],
    )


def _quotes_have_lapsed(outlook: Outlook, examples: Sequence[Example]) -> bool:
    recent = (each.outlook.clues.futures_price for each in examples[-_QUOTES_MISSED_FOR_MONTHS:])
    return outlook.clues.futures_price is None and any(quote is not None for quote in recent)


def _load_recalibration(workspace: Workspace, month: Month) -> Recalibration:
    rows = workspace.load(RECALIBRATED, month, tables.RECALIBRATION_COEFFICIENTS)
    values = rows.select("coefficient", "lower", "upper").to_numpy()
    planes, lower, upper = values.T.reshape(3, len(PERCENTILES), -1)
    return Recalibration(planes, lower[0], upper[0])


def _make_densities(workspace: Workspace, month: Month) -> Product:
    fit = _load_recalibration(workspace, month)

    def recalibrated(outlook: Outlook) -> Outlook:
        return replace(outlook, price=Forecast.of_quantiles(fit.quantiles(outlook)))

    past, outlook = _load_corrected(workspace, month)
    examples = [Example(recalibrated(example.outlook), example.actual) for example in past]
    problem = DensityProblem.of(examples, recalibrated(outlook), workspace.settings.densities)
    forecasts, failures = {}, {}
    for name, family in FAMILIES.items():
        try:
            forecasts[name] = Forecast.of_quantiles(problem.quantiles(family))
        except FitError as error:
            failures[name] = str(error)
    if not forecasts:
        raise FitError(" ".join(failures.values()))
    return Product(
        [pl.concat(forecast_rows(f, name, month, outlook.limits) for name, f in forecasts.items())],
        {
            f"{name} base price, EUR/MWh": round(float(f.mean.mean()), 2)
            for name, f in forecasts.items()
        },
        failures=failures,
    )


def _make_combined(workspace: Workspace, month: Month) -> Product:
    wanted = workspace.settings.combination.families
    rows = workspace.load(DENSITIES, month).filter(pl.col("model").is_in(wanted))
    if rows.is_empty():
        raise FitError(
            f"None of {', '.join(wanted)} could be fitted. The view `failures` says why."
        )
    members, limits = rows.partition_by("model"), limits_of(rows)
    densities = [forecast_of(member).quantiles for member in members]
    recalibrated = forecast_of(workspace.load(RECALIBRATED, month)).quantiles
    mixed = combined(densities, recalibrated, workspace.settings.combination.share_beside_families)
    # Rounded as it is stored, since later paths start from that.
    forecast = with_mean_of_paths(mixed.clip(*limits).round(tables.FORECAST_DECIMALS), limits)

    peak = is_peak(month.hours())
    products = {"base": np.ones_like(peak), "peak": peak}
    hours = forecast_rows(forecast, PUBLISHED_MODEL, month, limits)
    paths = prices_at(forecast, load_ranks(workspace, month), limits)
    means = mean_price(paths, list(products.values()))
    return Product(
        [hours, distribution_rows(means, product=pl.Series(list(products)))],
        forecast_metadata(forecast, month)
        | {"families": ", ".join(m["model"][0] for m in members)},
        warnings=[
            f"The {name} fit failed, and the combination goes without it. "
            "The view `failures` says why."
            for name in wanted
            if name not in rows["model"]
        ],
    )


MAKERS: dict[Stage, Make] = {
    RECALIBRATED: _make_recalibrated,
    DENSITIES: _make_densities,
    COMBINED: _make_combined,
}
