"""The system states' prices against those of the same market solved hour by hour.

    python -m benchmarks.hourly_solve MONTH... [--batteries-gw 5] [--draws 4]

It reads months that `mibelcast forecast` stored in the home. The hourly market starts its plants
from each hour to the next, and its batteries have a state of charge that is empty at midnight.
"""

import argparse
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np
import polars as pl
import pyomo.core as pyo

from assets.month_ahead.dispatches import load_drivers, market_model
from assets.stage import Workspace
from dagster_project.settings import load_settings
from models.calendar import Month
from models.forecast import LOW_EUR_MWH
from models.market import storage
from models.market.behaviour import market_of
from models.market.case import Setting, case_of
from models.market.dispatch import MarketModel
from models.market.states import States
from models.risk.statistics import daily_spread
from solvers.arrays import Floats
from solvers.compiler import compile_model
from solvers.equilibrium.formulation import formulate
from solvers.equilibrium.market import BATTERY, PUMPED, SPAIN
from solvers.equilibrium.solve import solve_market
from solvers.template import Template
from warehouse.home import Home


def hourly_template(setting: Setting) -> Template:
    hours = len(setting.day_of_hour)
    steps = tuple(pairwise(range(hours)))
    m = formulate(replace(setting.structure, states=hours, pairs=steps, cuts=0))
    days = [np.flatnonzero(setting.day_of_hour == day).tolist() for day in set(setting.day_of_hour)]

    def energy(flow: Any, kind: int, zone: int, within: list[int]) -> Any:
        return sum(flow[kind, zone, hour] for hour in within)

    m.by_day = pyo.ConstraintList()
    for kind, zone, day in product((PUMPED, BATTERY), m.zones, days):
        efficiency = float(storage.EFFICIENCY[kind])
        most = float(storage.DISCHARGE_HOURS_A_DAY[kind]) * m.storage_power[kind, zone]
        m.by_day.add(energy(m.discharge, kind, zone, day) <= most)
        m.by_day.add(efficiency * energy(m.charge, kind, zone, day) <= most)
        for end in range(1, len(day) + 1) if kind == BATTERY else ():
            charged = efficiency * energy(m.charge, kind, zone, day[:end])
            m.by_day.add(energy(m.discharge, kind, zone, day[:end]) <= charged)
    return compile_model(m)


def prices(model: MarketModel, hourly: Template, drivers: dict[str, Floats]) -> dict[str, Floats]:
    case = case_of(model.setting, drivers)
    market, hours = market_of(case, model.behaviour), len(case.states.of_hour)
    every_hour = case_of(
        replace(model.setting, day_of_hour=None), drivers, States(np.arange(hours), hours)
    )
    in_order = {"forward_moves": 1 / hours, "backward_moves": 0}
    cases = {
        "hourly": (hourly, replace(market_of(every_hour, model.behaviour), **in_order), every_hour),
        "states": (model.template, market, case),
        "states, no daily limit": (model.template, replace(market, overreach_cost=0), case),
    }
    return {
        name: solve_market(template, own, model.back_ends).equilibrium.price[SPAIN][
            c.states.of_hour
        ]
        for name, (template, own, c) in cases.items()
    }


def compare(
    workspace: Workspace, month: Month, added_gw: float, draws: int
) -> list[dict[str, Any]]:
    model, rows = market_model(workspace, month), []
    hourly, installed = hourly_template(model.setting), model.setting.battery_gw
    for gw, drivers in product(
        (0, added_gw), load_drivers(workspace, month, range(draws)).values()
    ):
        setting = replace(model.setting, battery_gw=installed + np.array([gw, 0]))
        solved = prices(replace(model, setting=setting), hourly, drivers)
        rows += [
            {
                "added_gw": float(gw),
                "solve": name,
                "mae": np.abs(price - solved["hourly"]).mean(),
                "base": price.mean(),
                "daily_spread": daily_spread(price[None], month.hours())[0],
                "low_hours": float((price <= LOW_EUR_MWH).sum()),
            }
            for name, price in solved.items()
        ]
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("months", type=Month.parse, nargs="+")
    parser.add_argument("--batteries-gw", type=float, default=5)
    parser.add_argument("--draws", type=int, default=4)
    chosen = parser.parse_args()
    workspace = Workspace(home := Home.open(), load_settings(home))
    by_month = (compare(workspace, m, chosen.batteries_gw, chosen.draws) for m in chosen.months)
    rows = pl.DataFrame(row for own in by_month for row in own)
    means = rows.group_by("added_gw", "solve", maintain_order=True).mean()
    print("SIMULATED MARKET\n" * home.simulated + means.write_csv(float_precision=2))


if __name__ == "__main__":
    main()
