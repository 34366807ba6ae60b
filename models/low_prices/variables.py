"""The explanatory variables (section 3.3), for Spain and Portugal together."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from models.calendar import ZONES
from models.history import History
from models.low_prices.model import Past
from models.market.case import MW_PER_GW, net_demand_mw
from models.scenarios.registry import observe
from solvers.arrays import Floats

DRIVERS = ("net_demand_gw", "run_of_river_gw", "nuclear_gw", "wind_gw")
EQUILIBRIUM_PRICE = "equilibrium_eur_mwh"


def variables_of(drivers: Mapping[str, Floats], equilibrium: Floats) -> dict[str, Floats]:
    """Net demand is here less solar and must-run output only, since the rest count apart."""
    river, wind = (sum(drivers[f"{k}_{z}_mw"] for z in ZONES) for k in ("run_of_river", "wind"))
    nuclear = drivers["nuclear_es_mw"]
    megawatts = (net_demand_mw(drivers) + river + nuclear + wind, river, nuclear, wind)
    return {
        name: np.broadcast_to(values, equilibrium.shape) / MW_PER_GW
        for name, values in zip(DRIVERS, megawatts, strict=True)
    } | {EQUILIBRIUM_PRICE: equilibrium}


def past_of(history: History, backcast: pl.DataFrame, months: int) -> Past:
    """The last finished months. The equilibrium's price is known where `backcast` reaches."""
    window = history.last_months(months)
    observed = observe(history, window)
    drivers = {
        name: np.concatenate([np.broadcast_to(observed[m][name], m.hour_count) for m in window])
        for name in observed[window[-1]]
    }
    hours = pl.concat(map(history.hours_of, window)).join(
        backcast, on="time", how="left", maintain_order="left"
    )
    variables = variables_of(drivers, hours["model_eur_mwh"].to_numpy())
    return Past(hours["time"], hours["price_es_eur_mwh"].to_numpy(), variables)
