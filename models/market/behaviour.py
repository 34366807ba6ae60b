"""How the market bids: the parameters that calibration sets, and the market they imply.

Most are relative to the reference cost, so that they carry over when fuel prices move.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.market import storage
from models.market.case import Case
from solvers.arrays import Floats
from solvers.equilibrium.market import Market

Behaviour = Mapping[str, float]


@dataclass(frozen=True)
class Parameter:
    """A prior: the typical value and its spread, in logs if the value must be positive."""

    description: str
    typical: float
    spread: float
    positive: bool = False


PARAMETERS = {
    "theta": Parameter("Conjectured price drop per GW, in reference costs", 0.11, 0.5, True),
    "gas_markup": Parameter("Added to gas plants' cost, in reference costs", -0.12, 0.15),
    "gas_offset": Parameter("Added to gas plants' cost, EUR/MWh", 2.0, 6.0),
    "coal_markup": Parameter("Added to coal plants' cost, in reference costs", -0.2, 0.2),
    "start_cost": Parameter("Multiple of the typical cost of a start", 0.6, 0.6, True),
    "water_value": Parameter("Of an ordinary month, in reference costs", 0.85, 0.25, True),
    "water_by_stock": Parameter("Change of its log per unit of stock surplus", -0.65, 0.5),
    "water_by_flow": Parameter("Change of its log per unit of hydro load factor", -0.6, 0.5),
    "water_by_flood": Parameter("Its further change once the rivers are in spate", -1.5, 1.0),
    "water_slope": Parameter("Its rise for a month at full power, in references", 2.2, 0.6, True),
    "hydro_slope": Parameter("Rise of hydro bids up to full power, in references", 0.45, 0.5, True),
    "storage_slope": Parameter("Rise of storage costs up to full power, likewise", 0.35, 0.6, True),
    "france_slope": Parameter("French price rise per GW imported, in references", 0.08, 0.3, True),
    "supply_offset": Parameter("Added to must-run supply, GW", 1.0, 1.2),
    "wind_offered": Parameter("Wind offered in the auction per MW metered", 1.0, 0.1, True),
    "solar_offered": Parameter("The same for solar", 1.0, 0.1, True),
    "pumping_offered": Parameter("Share of pumping power in the auction", 0.8, 0.3, True),
    "france_offered": Parameter("Share of the French line in the auction", 0.8, 0.3, True),
    "flexible_base": Parameter("Base load that backs off at low prices, GW", 2.5, 0.5, True),
    "base_bid": Parameter("Where it starts to back off, in reference costs", 0.45, 0.4, True),
    "renewable_bid": Parameter("Where curtailment starts, EUR/MWh", 1.0, 2.0),
    "renewable_slope": Parameter("Fall of that bid per GW curtailed, EUR/MWh", 0.3, 0.8, True),
}
_COMPANY_THETA = Parameter("This company's θ as a multiple of `theta`", 1.0, 0.3, True)

_ZONE_WEIGHTS = np.array([0.85, 0.15])
_LEAST_POWER_GW = 0.05
# Beyond it, water that is held back may be spilt.
_SPATE_LOAD_FACTOR = 0.42


def parameters_for(companies: Sequence[str]) -> dict[str, Parameter]:
    return PARAMETERS | {f"theta:{company}": _COMPANY_THETA for company in companies}


def must_run_supply(case: Case, behaviour: Behaviour) -> Floats:
    return case.must_run + np.outer(_ZONE_WEIGHTS, behaviour["supply_offset"])


def market_of(case: Case, behaviour: Behaviour) -> Market:
    fleet, terms, reference = case.setting.fleet, case.setting.terms, case.reference_cost
    cost = case.thermal_cost + np.where(
        fleet.figure("fuel") == "gas",
        behaviour["gas_offset"] + behaviour["gas_markup"] * reference,
        behaviour["coal_markup"] * reference,
    )
    # The gas refund can exceed a coal plant's cost, but burning fuel at no load never pays.
    no_load_cost = fleet.figure("no_load_share") * np.maximum(cost, 1.0)
    multiples = np.array([behaviour[f"theta:{company}"] for company in fleet.companies])

    base_load = case.nuclear + case.run_of_river + must_run_supply(case, behaviour)
    flexible_base = behaviour["flexible_base"] * _ZONE_WEIGHTS
    base_bid = behaviour["base_bid"] * reference

    river = case.run_of_river.mean(axis=1)
    turbine_power = np.maximum(case.hydro_power - river, _LEAST_POWER_GW)
    inflow = np.maximum(case.inflow - river, 0)
    load_factor = case.usual_release / np.maximum(case.hydro_power, _LEAST_POWER_GW)
    scarcity = behaviour["water_by_stock"] * case.stock_surplus
    scarcity += behaviour["water_by_flow"] * (load_factor - 0.35)
    scarcity += behaviour["water_by_flood"] * np.maximum(load_factor - _SPATE_LOAD_FACTOR, 0)

    storage_power = np.array(
        [behaviour["pumping_offered"] * case.pumping_power, case.setting.battery_gw]
    )
    limited = (storage_power[..., None] > 0) & case.cuts.binds[:, None]
    return Market(
        share=case.states.hours / len(case.states.of_hour),
        demand=case.demand + case.to_morocco - base_load,
        price_floor=terms.price_floor_eur_mwh,
        price_cap=terms.price_cap_eur_mwh,
        capacity=case.thermal_capacity,
        variable_cost=cost - no_load_cost,
        no_load_cost=no_load_cost,
        start_cost=behaviour["start_cost"] * reference * fleet.figure("start_hours"),
        minimum_load=fleet.figure("minimum_load"),
        conjecture=behaviour["theta"] * reference * multiples,
        forward_moves=case.moves[0],
        backward_moves=case.moves[1],
        renewables=behaviour["wind_offered"] * case.wind + behaviour["solar_offered"] * case.solar,
        renewable_bid=behaviour["renewable_bid"],
        renewable_slope=behaviour["renewable_slope"] / _ZONE_WEIGHTS,
        flexible_base=flexible_base,
        base_bid=base_bid,
        base_slope=base_bid / flexible_base,
        turbine_power=turbine_power,
        inflow=inflow,
        stock=case.stock,
        usual_gain=inflow - np.maximum(case.usual_release - river, 0),
        water_value=behaviour["water_value"] * reference * np.exp(scarcity),
        water_value_slope=behaviour["water_slope"] * reference / turbine_power,
        release_slope=behaviour["hydro_slope"] * reference / turbine_power,
        storage_power=storage_power,
        storage_throughput=storage_power * storage.DISCHARGE_HOURS_A_DAY[:, None] / 24,
        storage_efficiency=storage.EFFICIENCY,
        storage_slope=behaviour["storage_slope"]
        * reference
        / np.maximum(storage_power, _LEAST_POWER_GW),
        above_cut=case.cuts.above,
        storage_reach=storage_power[..., None] * case.cuts.reach[:, None],
        overreach_cost=np.where(limited, terms.price_cap_eur_mwh, 0.0),
        portugal_line=case.portugal_line,
        france_line=behaviour["france_offered"] * case.france_line,
        france_price=case.france_price,
        france_slope=behaviour["france_slope"] * reference,
    )
