"""The equilibrium, stated once. Each function matches a heading of docs/method/equilibrium.md.

Every parameter is the field of `Market` with the same name. The objective is the mean effective
cost per hour, so the dual of a balance is the state's price times its share of the hours.
"""

from typing import Any

import pyomo.core as pyo

from solvers.equilibrium.market import BATTERY, PORTUGAL, PUMPED, SPAIN, Structure


def formulate(structure: Structure) -> Any:
    m = pyo.ConcreteModel()
    m.states = pyo.Set(initialize=range(structure.states))
    m.pairs = pyo.Set(initialize=range(len(structure.pairs)))
    m.cuts = pyo.Set(initialize=range(structure.cuts))
    m.blocks = pyo.Set(initialize=range(len(structure.block_zones)))
    m.companies = pyo.Set(initialize=range(structure.companies))
    m.zones = pyo.Set(initialize=(SPAIN, PORTUGAL))
    m.kinds = pyo.Set(initialize=(PUMPED, BATTERY))
    _parameters(m, "share", m.states)
    costs = [
        _thermal_blocks(m),
        _start_ups(m, structure),
        _market_power(m, structure),
        _curtailment(m),
        _storage(m),
        _daily_limits(m),
        _reservoirs(m),
        _exchanges(m),
        _price_limits(m),
    ]
    _balances(m, structure)
    m.effective_cost = pyo.Objective(expr=sum(costs))
    return m


def _parameters(m: Any, names: str, *axes: Any) -> None:
    for name in names.split():
        m.add_component(name, pyo.Param(*axes, mutable=True, initialize=1.0, within=pyo.Reals))


def _thermal_blocks(m: Any) -> Any:
    _parameters(m, "capacity variable_cost no_load_cost minimum_load", m.blocks)
    m.output = pyo.Var(m.blocks, m.states)
    m.committed = pyo.Var(m.blocks, m.states, bounds=lambda m, b, _: (0, m.capacity[b]))
    m.below_commitment = pyo.Constraint(
        m.blocks, m.states, rule=lambda m, b, s: m.output[b, s] <= m.committed[b, s]
    )
    m.above_minimum_load = pyo.Constraint(
        m.blocks,
        m.states,
        rule=lambda m, b, s: m.minimum_load[b] * m.committed[b, s] <= m.output[b, s],
    )
    return sum(
        m.share[s] * (m.variable_cost[b] * m.output[b, s] + m.no_load_cost[b] * m.committed[b, s])
        for b, s in m.output
    )


def _start_ups(m: Any, structure: Structure) -> Any:
    _parameters(m, "start_cost", m.blocks)
    _parameters(m, "forward_moves backward_moves", m.pairs)

    def rise(b: int, p: int) -> Any:
        first, second = structure.pairs[p]
        return m.committed[b, second] - m.committed[b, first]

    m.started = pyo.Var(m.blocks, m.pairs, bounds=(0, None))
    m.start_up = pyo.Constraint(
        m.blocks, m.pairs, rule=lambda m, b, p: rise(b, p) <= m.started[b, p]
    )
    # The way back starts max(−rise, 0) = started − rise, so one variable serves both directions.
    return sum(
        m.start_cost[b] * m.forward_moves[p] * m.started[b, p]
        + m.start_cost[b] * m.backward_moves[p] * (m.started[b, p] - rise(b, p))
        for b, p in m.started
    )


def _market_power(m: Any, structure: Structure) -> Any:
    _parameters(m, "conjecture", m.companies)

    def position(c: int, s: int) -> Any:
        return sum(m.output[b, s] for b in m.blocks if structure.block_owners[b] == c)

    return sum(
        0.5 * m.share[s] * m.conjecture[c] * position(c, s) ** 2
        for c in m.companies
        for s in m.states
    )


def _curtailment(m: Any) -> Any:
    _parameters(m, "renewables", m.zones, m.states)
    _parameters(m, "renewable_slope flexible_base base_slope", m.zones)
    _parameters(m, "renewable_bid base_bid")
    m.curtailed = pyo.Var(m.zones, m.states, bounds=lambda m, z, s: (0, m.renewables[z, s]))
    m.backed_off = pyo.Var(m.zones, m.states, bounds=lambda m, z, _: (0, m.flexible_base[z]))
    return sum(
        m.share[s]
        * (
            m.curtailed[z, s] * (0.5 * m.renewable_slope[z] * m.curtailed[z, s] - m.renewable_bid)
            + m.backed_off[z, s] * (0.5 * m.base_slope[z] * m.backed_off[z, s] - m.base_bid)
        )
        for z, s in m.curtailed
    )


def _storage(m: Any) -> Any:
    _parameters(m, "storage_power storage_throughput storage_slope", m.kinds, m.zones)
    _parameters(m, "storage_efficiency", m.kinds)

    def within_power(m: Any, k: int, z: int, _: int) -> tuple[float, Any]:
        return 0, m.storage_power[k, z]

    def mean(flow: Any, k: int, z: int) -> Any:
        return sum(m.share[s] * flow[k, z, s] for s in m.states)

    m.charge = pyo.Var(m.kinds, m.zones, m.states, bounds=within_power)
    m.discharge = pyo.Var(m.kinds, m.zones, m.states, bounds=within_power)
    m.round_trip = pyo.Constraint(
        m.kinds,
        m.zones,
        rule=lambda m, k, z: (
            mean(m.discharge, k, z) <= m.storage_efficiency[k] * mean(m.charge, k, z)
        ),
    )
    m.cycles = pyo.Constraint(
        m.kinds,
        m.zones,
        rule=lambda m, k, z: (
            m.storage_efficiency[k] * mean(m.charge, k, z) <= m.storage_throughput[k, z]
        ),
    )
    return sum(
        0.5
        * m.share[s]
        * m.storage_slope[k, z]
        * (m.charge[k, z, s] ** 2 + m.discharge[k, z, s] ** 2)
        for k, z, s in m.charge
    )


def _daily_limits(m: Any) -> Any:
    _parameters(m, "above_cut", m.cuts, m.states)
    _parameters(m, "storage_reach overreach_cost", m.kinds, m.zones, m.cuts)

    def within_reach(m: Any, k: int, z: int, c: int) -> Any:
        moved = sum(
            m.share[s]
            * m.above_cut[c, s]
            * (m.discharge[k, z, s] - m.storage_efficiency[k] * m.charge[k, z, s])
            for s in m.states
        )
        return moved <= m.storage_reach[k, z, c] + m.overreach[k, z, c]

    # At no cost the slack takes its row out of the programme, as for a zone without batteries.
    m.overreach = pyo.Var(m.kinds, m.zones, m.cuts, bounds=(0, None))
    m.within_reach = pyo.Constraint(m.kinds, m.zones, m.cuts, rule=within_reach)
    return sum(m.overreach_cost[k, z, c] * m.overreach[k, z, c] for k, z, c in m.overreach)


def _reservoirs(m: Any) -> Any:
    _parameters(m, "turbine_power inflow stock usual_gain", m.zones)
    _parameters(m, "water_value water_value_slope release_slope", m.zones)
    m.release = pyo.Var(m.zones, m.states, bounds=(0, None))
    m.gain = pyo.Var(m.zones, bounds=lambda m, z: (-m.stock[z], None))
    m.turbines = pyo.Constraint(
        m.zones,
        m.states,
        rule=lambda m, z, s: m.release[z, s] + m.discharge[PUMPED, z, s] <= m.turbine_power[z],
    )
    # What is neither released nor stored is spilled.
    m.water_balance = pyo.Constraint(
        m.zones,
        rule=lambda m, z: (
            sum(m.share[s] * m.release[z, s] for s in m.states) + m.gain[z] <= m.inflow[z]
        ),
    )
    stored_value = sum(
        m.water_value[z] * m.gain[z]
        - 0.5 * m.water_value_slope[z] * (m.gain[z] - m.usual_gain[z]) ** 2
        for z in m.zones
    )
    bids = sum(0.5 * m.share[s] * m.release_slope[z] * m.release[z, s] ** 2 for z, s in m.release)
    return bids - stored_value


def _exchanges(m: Any) -> Any:
    _parameters(m, "portugal_line france_line france_slope")
    _parameters(m, "france_price", m.states)
    m.to_portugal = pyo.Var(m.states, bounds=(-m.portugal_line, m.portugal_line))
    m.from_france = pyo.Var(m.states, bounds=(-m.france_line, m.france_line))
    return sum(
        m.share[s]
        * m.from_france[s]
        * (m.france_price[s] + 0.5 * m.france_slope * m.from_france[s])
        for s in m.states
    )


def _price_limits(m: Any) -> Any:
    _parameters(m, "price_floor price_cap")
    m.unserved = pyo.Var(m.zones, m.states, bounds=(0, None))
    m.dumped = pyo.Var(m.zones, m.states, bounds=(0, None))
    return sum(
        m.share[s] * (m.price_cap * m.unserved[z, s] - m.price_floor * m.dumped[z, s])
        for z, s in m.unserved
    )


def _balances(m: Any, structure: Structure) -> None:
    _parameters(m, "demand", m.zones, m.states)

    def balance(m: Any, z: int, s: int) -> Any:
        thermal = sum(m.output[b, s] for b in m.blocks if structure.block_zones[b] == z)
        stored = sum(m.discharge[k, z, s] - m.charge[k, z, s] for k in m.kinds)
        imports = m.from_france[s] - m.to_portugal[s] if z == SPAIN else m.to_portugal[s]
        withheld = m.curtailed[z, s] + m.backed_off[z, s] + m.dumped[z, s]
        supply = thermal + m.release[z, s] + stored + imports + m.unserved[z, s] - withheld
        return supply == m.demand[z, s] - m.renewables[z, s]

    m.balance = pyo.Constraint(m.zones, m.states, rule=balance)
