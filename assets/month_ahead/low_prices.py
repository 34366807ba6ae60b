"""Extremely low prices: the published chances, and those of their rivals."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import partial

import polars as pl

from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.equilibrium import EQUILIBRIUM, load_prices
from assets.month_ahead.hybrid import COMBINED, PUBLISHED_MODEL, load_spanish_paths
from assets.month_ahead.scenarios import load_scenarios, month_seed
from assets.stage import Make, ModelList, Product, Stage, Workspace
from assets.stage.failures import failure_warnings, fit_each
from assets.stage.forecast_rows import distribution_rows
from models.calendar import Month
from models.low_prices.cutoff import alarms
from models.low_prices.model import Chances, Evidence, Model
from models.low_prices.threshold import threshold_of
from models.low_prices.variables import past_of, variables_of
from warehouse.history_tables import HOURLY, POWER_FUTURES
from warehouse.tables import low_prices as tables
from warehouse.tables.month_ahead import BACKCAST


def _rivals() -> Mapping[str, Model]:
    # Imported here, so that no other run waits for scikit-learn to load.
    from models.low_prices.registry import MODELS

    return MODELS


LOW_PRICES = Stage(
    tables=(tables.LOW_PRICE_PROBABILITIES, tables.LOW_PRICE_HOURS),
    group="forecast",
    description="Each hour's chance of an extremely low price, read off the published density, "
    "and the number of such hours along the price paths.",
    code_version="2",
    sections=("low_prices",),
    upstream=(COMBINED, EQUILIBRIUM),
    history=(HOURLY,),
)

LOW_PRICE_RIVALS = Stage(
    tables=(tables.LOW_PRICE_COMPARISON, tables.LOW_PRICE_COMPARISON_HOURS, tables.LOW_PRICE_FITS),
    group="evaluation",
    description="The classifiers of the thesis's appendix, run over the month's draws, with its "
    "regime-switching model and naive forecasts. The published forecast needs none of them.",
    code_version="edfd43230fde0c4c",
    sections=("low_prices",),
    upstream=(EQUILIBRIUM, CALIBRATION),
    learns_from=(CALIBRATION,),
    history=(HOURLY, POWER_FUTURES),
    models=ModelList(_rivals, covered="b300e8f6ed8de54c"),
)


def make_low_prices(workspace: Workspace, month: Month) -> Product:
    threshold = threshold_of(workspace.history(month), workspace.settings.low_prices)
    chances = Chances.of_paths(load_spanish_paths(workspace, month) <= threshold)
    return Product(
        _rows({PUBLISHED_MODEL: chances}, month, threshold),
        {"threshold, EUR/MWh": threshold, "expected low hours": float(chances.counts.mean())},
    )


def make_rivals(workspace: Workspace, month: Month) -> Product:
    evidence = _load_evidence(workspace, month)
    chances, failures = fit_each(
        {name: partial(model, evidence) for name, model in _rivals().items()}
    )
    fits = pl.DataFrame(
        asdict(fit) | {"model": name, "threshold_eur_mwh": evidence.threshold}
        for name, each in chances.items()
        for fit in each.fits
    )
    return Product(
        [
            *_rows(chances, month, evidence.threshold),
            fits if fits.height else tables.LOW_PRICE_FITS.empty(),
        ],
        {"threshold, EUR/MWh": evidence.threshold, "models": ", ".join(chances)},
        warnings=failure_warnings(failures),
        failures=failures,
    )


def _load_evidence(workspace: Workspace, month: Month) -> Evidence:
    history, settings = workspace.history(month), workspace.settings.low_prices
    # One calibration's back-cast is shorter than the training months, so earlier ones extend it.
    calibrated = [*workspace.training_months(month, settings.training_months), month]
    backcasts = pl.concat(workspace.load(CALIBRATION, each, BACKCAST) for each in calibrated)
    return Evidence(
        month,
        threshold_of(history, settings),
        history,
        past_of(history, backcasts.unique("time", keep="last"), settings.training_months),
        variables_of(load_scenarios(workspace, month), load_prices(workspace, month)),
        month_seed(workspace, month),
    )


def _rows(chances: Mapping[str, Chances], month: Month, threshold: float) -> list[pl.DataFrame]:
    """The hours' probabilities, and the distribution of the count."""
    hours, counts = [], []
    for name, each in chances.items():
        key = {"model": name, "threshold_eur_mwh": threshold}
        hourly = {"probability": each.probability, "alarm": alarms(each.probability)}
        hours.append(pl.DataFrame({"time": month.hours(), **hourly, **key}))
        counts.append(distribution_rows(each.count_distribution(), **key))
    return [pl.concat(hours), pl.concat(counts)]


MAKERS: dict[Stage, Make] = {LOW_PRICES: make_low_prices}
