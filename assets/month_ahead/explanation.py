"""What drives the month's price and what generates, read off the solved draws."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from assets.month_ahead.calibration import load_behaviour, redispatch_of
from assets.month_ahead.equilibrium import EQUILIBRIUM, load_results
from assets.month_ahead.scenarios import DESIGN, SCENARIOS, load_design, load_scenarios
from assets.stage import Make, Product, Stage, Workspace
from models.calendar import ZONES, Month
from models.generation_mix import (
    LABELS,
    MIX_COLUMNS,
    MWH_PER_GWH,
    RENEWABLES,
    cleared_mw,
    energy_gwh,
)
from models.price_drivers import SUBJECTS, main_effects
from models.redispatch import redispatched
from solvers.arrays import Floats
from warehouse.tables.explanation import GENERATION_MIX, PRICE_DRIVERS

_PRICE = "price_es_eur_mwh"
_TRUSTED_DRAWS_A_FACTOR = 4

EXPLANATION = Stage(
    tables=(PRICE_DRIVERS, GENERATION_MIX),
    group="forecast",
    description="Each risk factor's main effect on the base price, and the generation mix "
    "before and after redispatch.",
    code_version="2",
    upstream=(EQUILIBRIUM, DESIGN, *SCENARIOS.values()),
)


def _make(workspace: Workspace, month: Month) -> Product:
    results, _ = load_results(workspace, month, [_PRICE, *MIX_COLUMNS])
    design, prices = load_design(workspace, month), results[_PRICE].mean(axis=1)
    drivers = _driver_rows(design, load_scenarios(workspace, month), prices)
    metadata = {
        "main driver": drivers["label"][0],
        "variance explained": round(float(drivers["variance_share_pu"].sum()), 3),
    }
    warnings = []
    if len(prices) < _TRUSTED_DRAWS_A_FACTOR * len(design):
        warnings = [f"{len(prices)} draws are too few to tell {len(design)} risk factors apart."]
    mix = _mix_rows(results, load_behaviour(workspace, month), month.hour_count / MWH_PER_GWH)
    return Product([drivers, mix], metadata, warnings)


def _driver_rows(
    design: Mapping[str, Floats], scenarios: Mapping[str, Floats], prices: Floats
) -> pl.DataFrame:
    rows = []
    for factor, effect in main_effects(design, prices).items():
        subject = SUBJECTS[factor]
        value = main_effects(design, scenarios[subject.column].mean(axis=1))[factor]
        rows.append(
            {
                "factor": factor,
                "label": subject.label,
                "low_value": value.low,
                "high_value": value.high,
                "value_unit": subject.unit,
                "low_effect_eur_mwh": effect.low - effect.median,
                "high_effect_eur_mwh": effect.high - effect.median,
                "effect_eur_mwh": effect.high - effect.low,
                "variance_share_pu": effect.variance_share,
            }
        )
    return pl.DataFrame(rows).sort("variance_share_pu", descending=True, maintain_order=True)


def _mix_rows(
    results: Mapping[str, Floats], behaviour: Mapping[str, float], gwh_a_mw: float
) -> pl.DataFrame:
    rows = []
    for zone in ZONES:
        offered, cleared = energy_gwh(results, zone), cleared_mw(results, zone)
        auction = {name: gwh_a_mw * mw.mean() for name, mw in cleared.items()}
        after = redispatched(cleared, redispatch_of(behaviour, zone))
        energy = {name: gwh_a_mw * mw + 0.0 for name, mw in after.items()}
        demand = sum(draws.mean() for draws in energy.values())
        rows += [
            {
                "zone": zone.upper(),
                "technology": technology,
                "label": LABELS[technology],
                "mean_gwh": draws.mean(),
                **{f"p{level:02d}_gwh": np.percentile(draws, level) for level in (5, 50, 95)},
                "demand_share_pu": draws.mean() / demand,
                "auction_gwh": auction[technology],
                "curtailed_gwh": offered[technology].mean() - auction[technology]
                if technology in RENEWABLES
                else None,
            }
            for technology, draws in energy.items()
        ]
    return pl.DataFrame(rows)


MAKERS: dict[Stage, Make] = {EXPLANATION: _make}
