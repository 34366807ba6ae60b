"""The statistical stages: recalibration, parametric densities, and their combination."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import FUNDAMENTAL, FUNDAMENTAL_MODEL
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
from models.hybrid import parametric
from models.hybrid.combination import equal_weights, mean_price
from models.hybrid.outlook import Example, Outlook
from models.hybrid.recalibration import PERCENTILES, REGRESSORS, Recalibration, fit_recalibration
from models.hybrid.zero_prices import near_zero_prices, settle
from models.risk.paths import prices_at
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
    description="Non-crossing quantile regression of past prices on the fundamental percentiles "
    "that were forecast for them, shrunk towards those percentiles.",
    code_version="447862098b1dc03c",
    sections=("recalibration",),
    upstream=(FUNDAMENTAL, CALIBRATION),
    learns_from=(FUNDAMENTAL, CALIBRATION),
    history=(HOURLY, POWER_FUTURES),
)

DENSITIES = Stage(
    tables=(tables.PARAMETRIC_DENSITIES,),
    group="forecast",
    description="A GAMLSS density of each family, censored near zero, with all four parameters "
    "driven by the recalibrated quantiles.",
    code_version="968e909f05cab36f",
    sections=("densities",),
    upstream=(RECALIBRATED,),
    models=ModelList(lambda: FAMILIES, covered="7e19775774fde3fc"),
)

COMBINED = Stage(
    tables=(tables.COMBINED_DENSITY, tables.MONTH_PRICES),
    group="forecast",
    description="The published forecast: the densities' percentiles averaged with equal weights.",
    code_version="1ef2f8cae7b209ac",
    sections=("combination",),
    upstream=(DENSITIES, EQUILIBRIUM),
)

# The stage that holds each model's forecast, by the name that `export --model` takes.
MODELS = {
    PUBLISHED_MODEL: COMBINED,
    FUNDAMENTAL_MODEL: FUNDAMENTAL,
    RECALIBRATED_MODEL: RECALIBRATED,
} | dict.fromkeys(FAMILIES, DENSITIES)


def _make_recalibrated(workspace: Workspace, month: Month) -> Product:
    settings, outlook = workspace.settings.recalibration, load_outlook(workspace, month)
    examples = load_examples(workspace, month, settings.training_months)
    fit = fit_recalibration(examples, outlook, settings)
    forecast = settle(fit.latent_quantiles(outlook), near_zero_prices(examples), outlook.limits)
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
        return replace(outlook, price=Forecast.of_quantiles(fit.latent_quantiles(outlook)))

    outlook = recalibrated(load_outlook(workspace, month))
    past = load_examples(workspace, month, workspace.settings.recalibration.training_months)
    examples = [Example(recalibrated(example.outlook), example.actual) for example in past]
    near_zero = near_zero_prices(examples)
    forecasts, failures = {}, {}
    for name, family in FAMILIES.items():
        try:
            latent = parametric.latent_quantiles(
                family, examples, outlook, workspace.settings.densities
            )
        except FitError as error:
            failures[name] = str(error)
        else:
            forecasts[name] = settle(latent, near_zero, outlook.limits)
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
    members = rows.partition_by("model")
    forecast = equal_weights([forecast_of(member) for member in members], limits_of(rows))

    peak = is_peak(month.hours())
    products = {"base": np.ones_like(peak), "peak": peak}
    hours = forecast_rows(forecast, PUBLISHED_MODEL, month, limits_of(rows))
    stored = forecast_of(tables.COMBINED_DENSITY.rounded(hours))  # From which later paths start.
    paths = prices_at(stored, load_ranks(workspace, month, stored))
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
