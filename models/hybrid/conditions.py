"""An hour's conditions, on which the equilibrium's error depends. Past and draws share them."""

from collections.abc import Mapping

import numpy as np
import polars as pl
import scipy
from numpy.typing import NDArray

from models.calendar import ZONES, day_types, hour_of_day
from models.market.case import net_demand_mw
from solvers.arrays import Floats

UNIT = "reference_cost_eur_mwh"
MODEL_PRICE = "model_eur_mwh"

Features = dict[str, NDArray[np.float32]]

_WINDOWS_HOURS = (5, 24, 120)


def conditions_of(drivers: Mapping[str, Floats]) -> dict[str, Floats]:
    """The few series that the features need, named as in the back-cast."""

    def iberian(name: str) -> Floats:
        return np.add(*(drivers[f"{name}_{zone}_mw"] for zone in ZONES))

    return {
        "net_demand_mw": net_demand_mw(drivers),
        "reservoir_release_mw": iberian("usual_release") - iberian("run_of_river"),
        "solar_mw": iberian("solar"),
        "reservoir_surplus_pu": drivers["reservoir_surplus_es_pu"],
        "price_fr_eur_mwh": drivers["price_fr_eur_mwh"],
    }


def features_of(times: pl.Series, series: Mapping[str, Floats]) -> Features:
    """For one month, by hour or by draw and hour. `series` has the conditions and the `UNIT`.

    The equilibrium's price is among them if it is given.
    """
    net, unit = series["net_demand_mw"], series[UNIT]
    gap = net - series["reservoir_release_mw"]

    def around(values: Floats, hours: int) -> Floats:
        means: Floats = scipy.ndimage.uniform_filter1d(values, hours, mode="nearest")
        return means

    features = {
        "net_demand": net,
        "thermal_gap": gap,
        **{f"thermal_gap_{hours}h": around(gap, hours) for hours in _WINDOWS_HOURS},
        "thermal_gap_month": gap.mean(axis=-1, keepdims=True),
        "within_day": net - around(net, 24),
        "solar": series["solar_mw"],
        "reservoir_surplus": series["reservoir_surplus_pu"],
        "french_price": series["price_fr_eur_mwh"] / unit,
        "hour": hour_of_day(times),
        "day_type": day_types(times),
    }
    if MODEL_PRICE in series:
        features[MODEL_PRICE] = series[MODEL_PRICE] / unit
    return {
        name: np.broadcast_to(np.asarray(values, np.float32), net.shape)
        for name, values in features.items()
    }
