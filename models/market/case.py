"""One month under one set of drivers, reduced to system states."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from models.calendar import ZONES, Month, Zone, day_numbers, day_types
from models.history import History
from models.market.costs import full_load_cost, mean_fuel_prices, reference_cost
from models.market.fleet import TECHNOLOGIES, Fleet, fleet_in, leading_companies
from models.market.settings import MarketSettings
from models.market.states import States, system_states
from models.market.storage import Cuts
from models.market.terms import Terms, terms_of
from solvers.arrays import Floats, Integers
from solvers.equilibrium.market import Structure

MW_PER_GW = 1000.0


@dataclass(frozen=True)
class Setting:
    """What all draws of a month share."""

    day_types: Integers
    state_counts: tuple[int, ...]
    fleet: Fleet
    terms: Terms
    battery_gw: Floats
    load_levels: bool = False
    day_of_hour: Integers | None = None  # Without it, storage has no daily limits.

    @cached_property
    def structure(self) -> Structure:
        states, blocks = sum(self.state_counts), self.fleet.blocks
        return Structure(
            states=states,
            pairs=tuple(combinations(range(states), 2)),
            block_zones=tuple(block.zone for block in blocks),
            block_owners=tuple(self.fleet.companies.index(block.company) for block in blocks),
            cuts=0 if self.day_of_hour is None else states - 1,
        )


def strategic_companies(history: History, settings: MarketSettings) -> tuple[str, ...]:
    return leading_companies(history.fleet, history.last_full_month, settings.strategic_companies)


def setting_of(month: Month, history: History, settings: MarketSettings) -> Setting:
    return Setting(
        day_types=day_types(month.hours()),
        day_of_hour=day_numbers(month.hours()),
        state_counts=settings.state_counts,
        fleet=fleet_in(history.fleet, month, strategic_companies(history, settings)),
        terms=terms_of(month, history.origin, settings.rules),
        battery_gw=np.array([_battery_mw(month, history, zone) for zone in ZONES]) / MW_PER_GW,
        load_levels=settings.load_levels,
    )


def _battery_mw(month: Month, history: History, zone: Zone) -> float:
    """The installed power. Beyond next month it grows as it did in its last year on record."""
    over = month < history.present_month
    rows = history.capacity.select("date", mw=f"battery_capacity_{zone}_mw").drop_nulls()
    rows = rows.filter(rows["date"] <= month.first_day) if over else rows
    if rows.is_empty():
        return 0.0
    days, mw = rows["date"].to_physical().to_numpy(), rows["mw"].to_numpy()
    yearly_growth = max(mw[-1] - np.interp(days[-1] - 365, days, mw), 0)
    return float(mw[-1] + yearly_growth * max(history.lead(month) - 1, 0) / 12)


def net_demand_mw(drivers: Mapping[str, Floats]) -> Floats:
    """Iberian demand less wind, solar, nuclear, run-of-river and other must-run supply."""
    net = drivers["export_ma_mw"] - drivers["nuclear_es_mw"]
    for zone in ZONES:
        supply = sum(
            drivers[f"{k}_{zone}_mw"] for k in ("wind", "solar", "run_of_river", "must_run")
        )
        net = net + drivers[f"demand_{zone}_mw"] - supply
    return net


@dataclass(frozen=True)
class Case:
    """The physical side of a market, before any assumption on how companies bid.

    Power is in GW. Arrays are by zone, by zone and state, or by thermal block.
    """

    setting: Setting
    states: States
    cuts: Cuts
    demand: Floats
    wind: Floats
    solar: Floats
    nuclear: Floats
    run_of_river: Floats
    must_run: Floats
    to_morocco: Floats
    france_price: Floats
    france_line: float
    portugal_line: float
    inflow: Floats
    stock: Floats
    stock_surplus: Floats
    usual_release: Floats
    hydro_power: Floats
    pumping_power: Floats
    thermal_capacity: Floats
    thermal_cost: Floats
    reference_cost: float

    @cached_property
    def moves(self) -> tuple[Floats, Floats]:
        """Transitions per hour for each pair of states, forward and backward."""
        rates = self.states.transitions / len(self.states.of_hour)
        if self.setting.load_levels:
            rates = np.zeros_like(rates)
        first, second = _pairs(self.states.count)
        return rates[first, second], rates[second, first]


@cache
def _pairs(states: int) -> tuple[Integers, ...]:
    return np.triu_indices(states, 1)


def case_of(setting: Setting, drivers: Mapping[str, Floats], states: States | None = None) -> Case:
    """Reduces hourly drivers, named as in the scenario tables, to states of net demand.

    Load levels, the older way, group the hours by demand alone and forget their order.
    """
    demand = drivers["demand_es_mw"] + drivers["demand_pt_mw"]
    feature = demand if setting.load_levels else net_demand_mw(drivers)
    states = states or system_states(feature, setting.day_types, setting.state_counts)

    def by_state(pattern: str) -> Floats:
        names = [pattern.format(zone) for zone in ZONES]
        absent = np.zeros(states.count)
        return np.array([states.mean(drivers[n]) if n in drivers else absent for n in names])

    def by_zone(pattern: str) -> Floats:
        return np.array([drivers[pattern.format(zone)].mean() for zone in ZONES])

    def line(column: str) -> float:
        return float(terms.line(column).over(drivers[column]).mean()) / MW_PER_GW

    fuels, blocks, terms = mean_fuel_prices(drivers), setting.fleet.blocks, setting.terms
    costs = [
        full_load_cost(
            TECHNOLOGIES[block.technology],
            block.efficiency,
            fuels,
            terms.in_zone(ZONES[block.zone]),
        )
        for block in blocks
    ]
    availability = float(drivers["thermal_availability_pu"].mean())
    return Case(
        setting=setting,
        states=states,
        cuts=Cuts.of(states, feature, setting.day_of_hour),
        demand=by_state("demand_{}_mw") / MW_PER_GW,
        wind=by_state("wind_{}_mw") / MW_PER_GW,
        solar=by_state("solar_{}_mw") / MW_PER_GW,
        nuclear=by_state("nuclear_{}_mw") / MW_PER_GW,
        run_of_river=by_state("run_of_river_{}_mw") / MW_PER_GW,
        must_run=by_state("must_run_{}_mw") / MW_PER_GW,
        to_morocco=np.outer([1, 0], states.mean(drivers["export_ma_mw"])) / MW_PER_GW,
        france_price=states.mean(drivers["price_fr_eur_mwh"]),
        france_line=line("line_fr_mw"),
        portugal_line=line("line_pt_mw"),
        inflow=by_zone("inflow_{}_mw") / MW_PER_GW,
        stock=by_zone("reservoir_{}_gwh") / len(states.of_hour),
        stock_surplus=by_zone("reservoir_surplus_{}_pu"),
        usual_release=by_zone("usual_release_{}_mw") / MW_PER_GW,
        hydro_power=by_zone("hydro_power_{}_mw") / MW_PER_GW,
        pumping_power=by_zone("pumping_power_{}_mw") / MW_PER_GW,
        thermal_capacity=availability * np.array([block.capacity_gw for block in blocks]),
        thermal_cost=np.array(costs),
        reference_cost=reference_cost(fuels, terms),
    )
