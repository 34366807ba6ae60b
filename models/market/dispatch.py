"""Solves a draw and spreads its equilibrium back over the hours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.calendar import ZONES
from models.market.behaviour import Behaviour, market_of, must_run_supply
from models.market.case import MW_PER_GW, Case, Setting, case_of
from solvers.arrays import Floats, Integers
from solvers.equilibrium.market import BATTERY, PUMPED, Equilibrium
from solvers.equilibrium.solve import Solved, solve_market
from solvers.errors import BackEndUnavailableError, SolverError
from solvers.template import Template


@dataclass(frozen=True)
class Dispatch:
    """A solved draw: each hour's state, and prices, outputs and flows by state."""

    state_of_hour: Integers
    by_state: Mapping[str, Floats]
    back_end: str
    failures: tuple[str, ...]

    @classmethod
    def of(cls, case: Case, solved: Solved, behaviour: Behaviour) -> Self:
        columns = _columns(case, solved.equilibrium, behaviour)
        return cls(case.states.of_hour, columns, solved.back_end, solved.failures)

    def by_hour(self) -> dict[str, Floats]:
        return {name: values[self.state_of_hour] for name, values in self.by_state.items()}


@dataclass(frozen=True)
class FailedSolve:
    """A draw that no back end could solve."""

    reason: str


@dataclass(frozen=True)
class MarketModel:
    """All that a worker needs to solve any draw of a month. It keeps nothing between draws."""

    setting: Setting
    behaviour: Behaviour
    template: Template
    back_ends: Sequence[str]

    def solve(self, drivers: Mapping[str, Floats]) -> Dispatch | FailedSolve:
        case = case_of(self.setting, drivers)
        try:
            solved = solve_market(self.template, market_of(case, self.behaviour), self.back_ends)
        except BackEndUnavailableError:
            raise
        except SolverError as error:
            return FailedSolve(str(error))
        return Dispatch.of(case, solved, self.behaviour)


def cleared_prices(case: Case, equilibrium: Equilibrium) -> Floats:
    """The duals by zone and state, to the cent and free of the solver's last digits."""
    limits = case.setting.terms.price_limits
    prices: Floats = equilibrium.price.round(2).clip(*limits) + 0.0  # No negative zero.
    return prices


def _columns(case: Case, result: Equilibrium, behaviour: Behaviour) -> dict[str, Floats]:
    blocks = case.setting.fleet.blocks

    def thermal(technology: str) -> Floats:
        belongs = [[(b.zone, b.technology) == (z, technology) for b in blocks] for z in (0, 1)]
        return np.array(belongs, dtype=np.float64) @ result.output

    # What backs off beyond the small plant is nuclear or run-of-river, and counts as curtailed.
    must_run = must_run_supply(case, behaviour) - result.backed_off
    by_zone = {
        "demand": case.demand,
        "wind": behaviour["wind_offered"] * case.wind,
        "solar": behaviour["solar_offered"] * case.solar,
        "curtailed": result.curtailed + result.dumped - must_run.clip(max=0),
        "nuclear": case.nuclear,
        "must_run": must_run.clip(min=0),
        "hydro": case.run_of_river + result.release + result.discharge[PUMPED],
        "pumping": result.charge[PUMPED],
        "battery": result.discharge[BATTERY] - result.charge[BATTERY],
        "ccgt": thermal("ccgt"),
        "coal": thermal("coal"),
        "fuel_gas": thermal("fuel_gas"),
        "unserved": result.unserved,
    }
    power = {
        f"{name}_{zone}_mw": values[index]
        for name, values in by_zone.items()
        for index, zone in enumerate(ZONES)
    }
    power["net_import_fr_es_mw"] = result.from_france
    power["net_import_pt_es_mw"] = -result.to_portugal
    power["net_import_ma_es_mw"] = -case.to_morocco[0]
    prices = zip(ZONES, cleared_prices(case, result), strict=True)
    megawatts = (MW_PER_GW * np.array(list(power.values()))).round(1) + 0.0
    return {f"price_{z}_eur_mwh": p for z, p in prices} | dict(zip(power, megawatts, strict=True))
