"""The month's energy by zone and technology, draw by draw."""

from collections.abc import Mapping

import numpy as np

from models.calendar import ZONES, Zone
from solvers.arrays import Floats

LABELS = {
    "nuclear": "Nuclear",
    "wind": "Wind",
    "solar": "Solar",
    "hydro": "Hydro",
    "must_run": "Must-run and cogeneration",
    "ccgt": "Combined cycles",
    "coal": "Coal",
    "fuel_gas": "Gas and oil boilers",
    "battery": "Batteries, net",
    "pumping": "Pumping",
    "curtailed": "Curtailment",
    "unserved": "Unserved demand",
    "net_import": "Net imports",
}

RENEWABLES = ("wind", "solar")

_TAKEN_OUT = ("pumping", "curtailed")
_IMPORTS: dict[Zone, dict[str, int]] = {
    "es": {"net_import_fr_es_mw": 1, "net_import_pt_es_mw": 1, "net_import_ma_es_mw": 1},
    "pt": {"net_import_pt_es_mw": -1},
}
MWH_PER_GWH = 1000


def _signed_columns(zone: Zone, technology: str) -> dict[str, int]:
    if technology == "net_import":
        return _IMPORTS[zone]
    return {f"{technology}_{zone}_mw": -1 if technology in _TAKEN_OUT else 1}


MIX_COLUMNS = tuple(
    dict.fromkeys(c for zone in ZONES for name in LABELS for c in _signed_columns(zone, name))
)


def energy_gwh(results: Mapping[str, Floats], zone: Zone) -> dict[str, Floats]:
    """By technology, each draw's energy in the auction. They add up to the zone's demand.

    Wind and solar are as offered, and what is curtailed is taken out apart.
    `results` holds the `MIX_COLUMNS` of the equilibrium as (draw, hour) arrays.
    """
    energy = {}
    for technology in LABELS:
        columns = _signed_columns(zone, technology).items()
        parts = [sign * results[column].sum(axis=-1) for column, sign in columns]
        energy[technology] = np.sum(parts, axis=0) / MWH_PER_GWH + 0.0  # No negative zero.
    return energy


def cleared_mw(results: Mapping[str, Floats], zone: Zone) -> dict[str, Floats]:
    """The same as mean power, with wind and solar less their shares of each hour's curtailment."""
    offered = {name: results[f"{name}_{zone}_mw"] for name in RENEWABLES}
    share = (results[f"curtailed_{zone}_mw"] / np.maximum(sum(offered.values()), 1)).clip(max=1)
    power = {
        name: gwh * MWH_PER_GWH / share.shape[-1] for name, gwh in energy_gwh(results, zone).items()
    }
    for name, mw in offered.items():
        lost = (share * mw).mean(axis=-1)
        power |= {name: power[name] - lost, "curtailed": power["curtailed"] + lost}
    return power
