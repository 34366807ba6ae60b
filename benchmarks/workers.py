"""Two workers against one, and the most that the machine allows: python -m benchmarks.workers."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import partial

from assets.month_ahead.dispatches import load_drivers, market_model
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.stage import Workspace
from assets.stage.fan_out import process_pool
from benchmarks.scratch_home import race, scratch_home
from dagster_project.running.workers import EARLY_POOL
from models.market.dispatch import MarketModel
from solvers.arrays import Floats

DRAWS = 500
ROUNDS = 5


def solve_over_and_over(model: MarketModel, draws: Sequence[Mapping[str, Floats]]) -> None:
    """A quarter of the draws, made of a few so that sending them costs nothing."""
    for count in range(DRAWS // 4):
        model.solve(draws[count % len(draws)])


def main(pool: Executor) -> None:
    with scratch_home(__doc__) as bench:
        one, two = (bench.settings(DRAWS, workers) for workers in (1, 2))
        bench.make(EQUILIBRIUM.upstream, two)
        workspace = Workspace(bench.home, one)
        few = list(load_drivers(workspace, bench.month, range(5)).values())
        bare = partial(solve_over_and_over, market_model(workspace, bench.month), few)
        results = []

        def collect() -> None:
            if bench.has_draws():
                results.append(bench.take_draws())

        serial, parallel, bare_serial, bare_parallel = race(
            {
                f"{DRAWS} draws as runs, one worker": partial(bench.make, [EQUILIBRIUM], one),
                f"{DRAWS} draws as runs, two workers": partial(bench.make, [EQUILIBRIUM], two),
                "Bare solves, one process": lambda: [pool.submit(bare).result() for _ in "ab"],
                "Bare solves, two processes": lambda: [
                    future.result() for future in [pool.submit(bare) for _ in "ab"]
                ],
            },
            ROUNDS,
            between=collect,
        ).values()
    if not all(rows.equals(results[0]) for rows in results):
        raise SystemExit("The results differ.")
    print(f"Two workers are {serial / parallel:.2f} times as fast (target: 1.8).")
    print(
        f"Two bare processes are {bare_serial / bare_parallel:.2f} times as fast on this machine."
    )


if __name__ == "__main__":
    # Forked before any work, as a command's workers are.
    with process_pool(2, fork=True) as workers:
        EARLY_POOL.set(workers)
        main(workers)
