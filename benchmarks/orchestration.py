"""What a Dagster run adds to a month's draws: python -m benchmarks.orchestration [HOME]."""

import dagster as dg

from assets.month_ahead.dispatches import dispatch_rows, load_drivers, market_model
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.stage import Workspace
from assets.wiring.keys import months_and_draws, run_key
from benchmarks.scratch_home import race, scratch_home
from dagster_project.instance.storage import open_instance
from dagster_project.running.runner import Runner

DRAWS = 250


def nothing() -> None:
    """The empty asset."""


def main() -> None:
    with scratch_home(__doc__) as bench:
        settings = bench.settings(DRAWS)
        bench.make(EQUILIBRIUM.upstream, settings)
        workspace, runner = Workspace(bench.home, settings), Runner(bench.home, settings)
        model = market_model(workspace, bench.month)
        drivers = load_drivers(workspace, bench.month, range(DRAWS))
        ends = run_key(bench.month, 0), run_key(bench.month, DRAWS - 1)
        sides = (f"dagster/asset_partition_range_{side}" for side in ("start", "end"))
        tags = dict(zip(sides, ends, strict=True))
        quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
        policy = dg.BackfillPolicy.single_run()
        empty = dg.asset(partitions_def=months_and_draws(DRAWS), backfill_policy=policy)(nothing)
        instance, solved = open_instance(bench.home), {}

        def solve() -> None:
            solved.update({draw: model.solve(each) for draw, each in drivers.items()})

        def compare() -> None:
            if bench.has_draws():
                expected = dispatch_rows(solved)
                if not bench.take_draws().select(expected.columns).equals(expected):
                    raise SystemExit("The results differ.")

        bare, idle, whole = race(
            {
                "The bare solver calls": solve,
                "An empty ranged run, on the same storage": lambda: dg.materialize(
                    [empty], quiet, instance, tags=tags
                ),
                "The draws as a Dagster run": lambda: runner.materialize(
                    [EQUILIBRIUM.name], partition_range=ends
                ),
            },
            rounds=5,
            between=compare,
        ).values()
    print(f"The run takes {whole / (bare + idle):.2f} times their sum (target: at most 1.3).")


if __name__ == "__main__":
    main()
