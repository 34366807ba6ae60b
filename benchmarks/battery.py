"""A battery's schedules against PyPSA's, on the home's real days. It needs `pip install pypsa`.

    python -m benchmarks.battery

For accuracy, each hard day is an integer programme. For speed, PyPSA gets many days as one linear
programme, which is the quickest that it can be, and lets it charge and discharge at once.
"""

import logging
import time
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pypsa

from models.calendar import local
from solvers.arrays import Floats
from solvers.storage import Days, schedule
from warehouse.history import read_history
from warehouse.history_tables import HOURLY, QUARTER_HOURLY
from warehouse.home import Home

POWER_MW, ENERGY_MWH, EFFICIENCY = 10.0, 40.0, 0.88
PRICE = "price_es_eur_mwh"
_MANY_DAYS = 2_000


def ours(prices: Floats, cycles: float, *, exact: bool) -> float:
    """The margin of prices by period and day."""
    most = np.full(prices.shape, POWER_MW * _step_hours(prices))
    days = Days(prices, most, 0 * most, most, ENERGY_MWH, EFFICIENCY, cycles * ENERGY_MWH, 0)
    charged, discharged = schedule(days, exact=exact)
    return float((prices * (discharged - charged)).sum())


def peer(prices: Floats, cycles: float, *, exact: bool) -> float:
    """Each day is a bus of its own, with a market and a battery."""
    network, names = pypsa.Network(), [f"day {n}" for n in range(prices.shape[1])]
    network.set_snapshots(range(len(prices)))
    step = _step_hours(prices)
    network.snapshot_weightings = step * network.snapshot_weightings
    network.add("Bus", names)
    costs = pd.DataFrame(prices, network.snapshots, names)
    network.add("Generator", names, bus=names, p_nom=POWER_MW, p_min_pu=-1, marginal_cost=costs)
    size = {"p_nom": POWER_MW, "max_hours": ENERGY_MWH / POWER_MW, "efficiency_store": EFFICIENCY}
    network.add("StorageUnit", names, bus=names, **size)
    model = network.optimize.create_model()
    out, into = model["StorageUnit-p_dispatch"], model["StorageUnit-p_store"]
    model.add_constraints(step * out.sum("snapshot") <= cycles * ENERGY_MWH)
    model.add_constraints(model["StorageUnit-state_of_charge"].isel(snapshot=-1) == 0)
    if exact:
        charges = model.add_variables(coords=out.coords, binary=True, name="charges")
        model.add_constraints(into - POWER_MW * charges <= 0)
        model.add_constraints(out + POWER_MW * charges <= POWER_MW)
    model.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=1e-6)
    return -float(model.objective.value)


def _step_hours(prices: Floats) -> float:
    return 0.25 if len(prices) > 25 else 1.0


def _days(rows: pl.DataFrame) -> dict[date, Floats]:
    rows = rows.drop_nulls(PRICE)
    grouped = rows.group_by(local(rows["time"]).dt.date(), maintain_order=True).agg(PRICE)
    return {day: np.array(prices)[:, None] for day, prices in grouped.rows() if len(prices) >= 23}


def main() -> None:
    logging.disable(logging.WARNING)
    hourly, quarters = (_days(read_history(Home.open(), t)) for t in (HOURLY, QUARTER_HOURLY))
    hard = [
        *[prices for prices in hourly.values() if len(prices) != 24][-4:],
        *sorted(hourly.values(), key=lambda prices: prices.clip(max=0).sum())[:6],
        *[prices for prices in quarters.values() if len(prices) != 96],
        *sorted(quarters.values(), key=np.min)[:3],
    ]
    cases = [(prices, cycles) for prices in hard for cycles in (1, 2)]
    best = np.array([peer(*case, exact=True) for case in cases])
    for exact, use in ((True, "as settled"), (False, "as on many paths")):
        gaps = np.abs(np.array([ours(*case, exact=exact) for case in cases]) / best - 1)
        print(f"Largest gap on {len(hard)} hard days, one or two cycles, {use}: {gaps.max():.4%}")

    many = np.hstack([prices for prices in hourly.values() if len(prices) == 24][-_MANY_DAYS:])
    seconds, margins = [], []
    for solve in (ours, peer):
        start = time.perf_counter()
        margins.append(solve(many, 1, exact=False))
        seconds.append(time.perf_counter() - start)
    print(
        f"{many.shape[1]:,} days: {seconds[0]:.3f} s against {seconds[1]:.1f} s, "
        f"{seconds[1] / seconds[0]:.0f} times as fast; {margins[0] / margins[1] - 1:+.4%} in margin"
    )


if __name__ == "__main__":
    main()
