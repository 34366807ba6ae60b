"""What a thermal plant must earn per MWh, under the month's taxes and gas cap."""

from collections.abc import Mapping

import numpy as np

from models.market.fleet import TECHNOLOGIES, Technology
from models.market.terms import Terms
from solvers.arrays import Floats

# Under the gas cap, plants were refunded the gas price above it at this efficiency.
_REFUND_EFFICIENCY = 0.55
_LOWEST_REFERENCE_EUR_MWH = 10.0
_FUEL_COLUMNS = {"gas": "gas_eur_mwh", "coal": "coal_eur_mwh", "co2": "co2_eur_t"}


def full_load_cost(
    technology: Technology, efficiency: float, fuels: Mapping[str, float], terms: Terms
) -> float:
    """The price at which the plant breaks even. `fuels` has `gas`, `coal` and `co2`."""
    levy = terms.gas_levy_eur_mwh if technology.fuel == "gas" else terms.coal_levy_eur_mwh
    heat = fuels[technology.fuel] + levy + technology.emissions_t * fuels["co2"]
    refund = terms.capped_share * max(fuels["gas"] - terms.gas_cap_eur_mwh, 0) / _REFUND_EFFICIENCY
    return (heat / efficiency + technology.upkeep_eur_mwh - refund) / (1 - terms.generation_tax_pu)


def reference_cost(fuels: Mapping[str, float], terms: Terms) -> float:
    """The cost of a typical combined cycle: the unit in which bids and errors are measured."""
    typical = TECHNOLOGIES["ccgt"]
    return max(full_load_cost(typical, typical.efficiency, fuels, terms), _LOWEST_REFERENCE_EUR_MWH)


def reference_costs(drivers: Mapping[str, Floats], terms: Terms) -> Floats:
    """One for each draw, from drivers by draw and hour."""
    draws = zip(*(drivers[column].mean(axis=1) for column in _FUEL_COLUMNS.values()), strict=True)
    return np.array(
        [reference_cost(dict(zip(_FUEL_COLUMNS, d, strict=True)), terms) for d in draws]
    )


def mean_fuel_prices(drivers: Mapping[str, Floats]) -> dict[str, float]:
    return {fuel: float(drivers[column].mean()) for fuel, column in _FUEL_COLUMNS.items()}
