"""A month's draws against Pyomo rebuilt for HiGHS: python -m benchmarks.solver [HOME]."""

import time
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.repn import generate_standard_repn
from threadpoolctl import threadpool_limits

from assets.month_ahead.dispatches import load_drivers, market_model
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.stage import Workspace
from benchmarks.scratch_home import scratch_home
from models.market.behaviour import market_of
from models.market.case import case_of
from solvers.equilibrium.formulation import formulate
from solvers.equilibrium.market import Market, Structure
from solvers.equilibrium.solve import compile_afresh, solve_market

SAMPLE = 5
SECONDS_FOR_HIGHS = 10
COST_TOLERANCE = 1e-6
PRICE_TOLERANCE_EUR_MWH = 0.02


def with_highs(structure: Structure, market: Market) -> tuple[float, np.ndarray] | None:
    """The cost and the prices. Like ours, it leaves out constants and unused transitions."""
    occur = np.flatnonzero(market.forward_moves + market.backward_moves)
    model = formulate(replace(structure, pairs=tuple(structure.pairs[pair] for pair in occur)))
    values = vars(market) | {n: vars(market)[n][occur] for n in ("forward_moves", "backward_moves")}
    for parameter in model.component_objects(pyo.Param):
        shape = [len(axis) for axis in parameter.index_set().subsets()]
        numbers = np.broadcast_to(values[parameter.name], shape).ravel()
        for member, number in zip(parameter.values(), numbers, strict=True):
            member.set_value(float(number))
    # Pyomo's interface to HiGHS takes the squares only once they are multiplied out.
    terms = generate_standard_repn(model.effective_cost.expr)
    model.effective_cost.expr = terms.to_expression()
    result = Highs().solve(
        model,
        threads=1,
        time_limit=SECONDS_FOR_HIGHS,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if result.solution_status.name != "optimal":
        return None
    duals = result.solution_loader.get_duals(list(model.balance.values()))
    prices = np.reshape([duals[row] for row in model.balance.values()], (2, -1)) / market.share
    return result.incumbent_objective - terms.constant, prices


def main() -> None:
    with scratch_home(__doc__) as bench:
        bench.make(EQUILIBRIUM.upstream, bench.settings())
        workspace = Workspace(bench.home, bench.settings())
        model = market_model(workspace, bench.month)
        draws = load_drivers(workspace, bench.month, range(250))

    started = time.perf_counter()
    model = replace(model, template=compile_afresh(model.setting.structure))
    for drivers in draws.values():
        model.solve(drivers)
    ours = (time.perf_counter() - started) / len(draws)
    print(f"Ours, with compiling: {1000 * ours:.1f} ms a draw, over {len(draws)}")

    times = []
    for draw in range(SAMPLE):
        started = time.perf_counter()
        market = market_of(case_of(model.setting, draws[draw]), model.behaviour)
        peer = with_highs(model.setting.structure, market)
        seconds = time.perf_counter() - started
        if peer is None:
            print(f"Draw {draw}: HiGHS found no optimum in {seconds:.1f} s, which is not counted")
            continue
        solved = solve_market(model.template, market, model.back_ends)
        cost = solved.instance.programme.objective(solved.solution.x)
        gap, miss = abs(peer[0] / cost - 1), np.abs(peer[1] - solved.equilibrium.price).max()
        print(f"Draw {draw}: {seconds:.2f} s; cost within {gap:.0e}, prices {miss:.0e} EUR/MWh")
        if gap > COST_TOLERANCE or miss > PRICE_TOLERANCE_EUR_MWH:
            raise SystemExit("The results differ.")
        times.append(seconds)
    if not times:
        raise SystemExit("There is nothing to compare.")
    print(f"Ours is {np.median(times) / ours:.0f} times as fast as their median (target: 20).")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
