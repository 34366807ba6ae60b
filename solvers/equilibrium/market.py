"""The inputs and results of one equilibrium.

Power is in GW and prices are in EUR/MWh. Stored energy is divided by the hours of the period, so
it is in GW too. Arrays run over the axes that their comments name; a number stands for them all.
"""

from dataclasses import dataclass

from solvers.arrays import Floats

SPAIN, PORTUGAL = 0, 1
PUMPED, BATTERY = 0, 1

Values = Floats | float


@dataclass(frozen=True)
class Structure:
    """What fixes the programme's shape. Markets that share it share one compiled template.

    Attributes:
        states: The number of system states.
        pairs: The pairs of states between which the system may move, in either direction.
        block_zones: The zone of each thermal block.
        block_owners: The company of each thermal block, numbered from zero.
        cuts: The number of ways to part the states across which storage is limited.
    """

    states: int
    pairs: tuple[tuple[int, int], ...]
    block_zones: tuple[int, ...]
    block_owners: tuple[int, ...]
    cuts: int = 0

    @property
    def companies(self) -> int:
        return max(self.block_owners) + 1


@dataclass(frozen=True)
class Market:
    """The numbers of one case. The defaults switch a feature off."""

    share: Floats  # (state) of the period's hours
    demand: Values  # (zone, state), less supply that runs at any price
    price_floor: float
    price_cap: float

    capacity: Values  # (block), available
    variable_cost: Values  # (block)
    no_load_cost: Values = 0.0  # (block), per MW committed and hour
    start_cost: Values = 0.0  # (block), per MW started
    minimum_load: Values = 0.0  # (block), as a share of what is committed
    conjecture: Values = 0.0  # (company): θ, the price drop it expects per GW that it adds
    forward_moves: Values = 0.0  # (pair), per hour, from its first state to its second
    backward_moves: Values = 0.0  # (pair)

    renewables: Values = 0.0  # (zone, state), available
    renewable_bid: float = 0.0  # below it, curtailment begins
    renewable_slope: Values = 0.0  # (zone): the bid's fall per GW curtailed
    flexible_base: Values = 0.0  # (zone): base load that backs off when the price is low
    base_bid: float = 0.0
    base_slope: Values = 0.0  # (zone)

    turbine_power: Values = 0.0  # (zone), for reservoir and pumped water together
    inflow: Values = 0.0  # (zone), into the reservoirs
    stock: Values = 0.0  # (zone), at the start
    usual_gain: Values = 0.0  # (zone): the change of stock at which water has its base value
    water_value: Values = 0.0  # (zone)
    water_value_slope: Values = 0.0  # (zone): its fall per GW stored beyond the usual gain
    release_slope: Values = 0.0  # (zone): the bid's rise per GW released

    storage_power: Values = 0.0  # (kind, zone)
    storage_throughput: Values = 0.0  # (kind, zone): the highest mean discharge
    storage_efficiency: Values = 1.0  # (kind), round trip
    storage_slope: Values = 0.0  # (kind, zone): the cost's rise per GW charged or discharged
    above_cut: Values = 0.0  # (cut, state): 1 for the states on its dearer side
    storage_reach: Values = 0.0  # (kind, zone, cut): the highest mean net discharge in those
    overreach_cost: Values = 0.0  # (kind, zone, cut), of going beyond that

    portugal_line: float = 0.0
    france_line: float = 0.0
    france_price: Values = 0.0  # (state)
    france_slope: float = 0.0  # the French price's rise per GW that Spain imports


@dataclass(frozen=True)
class Equilibrium:
    """Prices and dispatch by state. Each field but the price is a variable of the formulation."""

    price: Floats  # (zone, state)
    output: Floats  # (block, state)
    committed: Floats  # (block, state)
    release: Floats  # (zone, state)
    gain: Floats  # (zone)
    charge: Floats  # (kind, zone, state)
    discharge: Floats  # (kind, zone, state)
    curtailed: Floats  # (zone, state)
    backed_off: Floats  # (zone, state)
    unserved: Floats  # (zone, state)
    dumped: Floats  # (zone, state)
    to_portugal: Floats  # (state)
    from_france: Floats  # (state)
