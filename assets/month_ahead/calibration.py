"""The calibration of the market model at each origin."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from assets.month_ahead.templates import kept_templates
from assets.stage import Make, Product, Stage, Workspace
from assets.stage.declaration import MARKET_INPUTS
from models.calendar import ZONES, Month, Zone
from models.generation_mix import cleared_mw
from models.history import History
from models.hybrid.conditions import conditions_of
from models.market.behaviour import parameters_for
from models.market.builtin_rules import overdue_review
from models.market.calibration import Calibration, calibrate, calibration_months, recency_of
from models.market.case import strategic_companies
from models.market.dispatch import Dispatch
from models.market.settings import MarketSettings
from models.readiness import late_series, require_inputs
from models.redispatch import MEANINGS, Redispatch, fit_redispatch, metered_mw
from models.scenarios.registry import observe, observe_so_far
from models.settings import ModelSettings
from warehouse.tables import month_ahead as result_tables

CALIBRATION = Stage(
    tables=(result_tables.CALIBRATION, result_tables.BACKCAST),
    group="equilibrium",
    description="Each company's θ, the water values and the cost offsets, fitted by running the "
    "equilibrium on the actual drivers of the months before the origin, and the redispatch since.",
    code_version="2",
    sections=("market", "solver"),
    history=MARKET_INPUTS,
)


def load_behaviour(workspace: Workspace, month: Month) -> dict[str, float]:
    return dict(workspace.load(CALIBRATION, month).select("parameter", "value").iter_rows())


def redispatch_of(behaviour: Mapping[str, float], zone: Zone) -> Redispatch:
    return {name: behaviour[_redispatch_parameter(name, zone)] for name in MEANINGS}


def _make(workspace: Workspace, month: Month) -> Product:
    return calibrated(workspace.history(month), workspace.settings, workspace.cache)


def calibrated(history: History, settings: ModelSettings, cache: Path) -> Product:
    """At any origin, with the days of its own month that are over."""
    require_inputs(history)
    observed = observe(history, calibration_months(history, settings.market))
    if history.elapsed:
        observed[history.present_month] = observe_so_far(history)
    with kept_templates(cache):
        fit = calibrate(history, observed, settings.market, settings.solver.back_ends)

    priors = parameters_for(strategic_companies(history, settings.market))
    bids = (
        {
            "parameter": name,
            "value": fit.behaviour[name],
            "prior": prior.typical,
            "meaning": prior.description,
        }
        for name, prior in priors.items()
    )
    parameters = pl.DataFrame([*bids, *_redispatch_rows(fit, history, settings.market)])
    backcast = pl.concat(
        pl.DataFrame(
            {
                "time": past.month.hours().gather(past.hours),
                "actual_eur_mwh": past.price,
                "model_eur_mwh": price,
                "reference_cost_eur_mwh": past.case.reference_cost,
                **{name: each[past.hours] for name, each in conditions_of(past.drivers).items()},
            }
        )
        for past, price in zip(fit.months, fit.backcast(), strict=True)
    )
    errors = (backcast["model_eur_mwh"] - backcast["actual_eur_mwh"]).to_numpy()
    metadata = {
        "back-cast MAE, EUR/MWh": round(float(np.abs(errors).mean()), 2),
        "back-cast bias, EUR/MWh": round(float(errors.mean()), 2),
        "months": len(fit.months),
        "steps": fit.steps,
        "parameters": {name: round(value, 4) for name, value in fit.behaviour.items()},
    }
    warnings = [
        f"Calibrating on {past.month}, {failure}; {solved.back_end} solved it instead."
        for past, solved in zip(fit.months, fit.solved, strict=True)
        for failure in solved.failures
    ]
    warnings += [*fit.failures, *overdue_review(history.origin, settings.market.rules_reviewed)]
    return Product([parameters, backcast], metadata, [*late_series(history), *warnings])


def _redispatch_rows(
    fit: Calibration, history: History, settings: MarketSettings
) -> Iterator[dict[str, Any]]:
    results = [
        {name: values if past.share == 1 else values[past.hours] for name, values in hours.items()}
        for past, hours in zip(fit.months, map(Dispatch.by_hour, fit.dispatches()), strict=True)
    ]
    for zone in ZONES:
        cleared = [{k: float(mw) for k, mw in cleared_mw(each, zone).items()} for each in results]
        metered = [metered_mw(history.hours_of(past.month), zone) for past in fit.months]
        changes = fit_redispatch(cleared, metered, recency_of(fit.months, settings))
        for name, meaning in MEANINGS.items():
            parameter = _redispatch_parameter(name, zone)
            yield {"parameter": parameter, "value": changes[name], "prior": 0.0, "meaning": meaning}


def _redispatch_parameter(technology: str, zone: Zone) -> str:
    return f"redispatch:{technology}_{zone}"


MAKERS: dict[Stage, Make] = {CALIBRATION: _make}
