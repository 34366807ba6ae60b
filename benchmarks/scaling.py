"""2,500 draws against 250, in time and memory: python -m benchmarks.scaling [HOME]."""

import multiprocessing
import re
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from assets.forecast_graph import STAGES
from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.scenarios import SCENARIOS
from benchmarks.scratch_home import Bench, scratch_home

STEPS = {
    "Scenarios": [stage.name for stage in SCENARIOS.values()],
    "Equilibrium": [EQUILIBRIUM.name],
    "Interpolation": [FUNDAMENTAL.name],
}


def measure(bench: Bench, names: Sequence[str], draws: int) -> tuple[float, float]:
    """Seconds, and the peak of this process's resident memory in MB. It needs Linux."""
    started = time.perf_counter()
    bench.make([STAGES[name] for name in names], bench.settings(draws))
    peak = re.findall(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    return time.perf_counter() - started, int(peak[0]) / 1024


def report(name: str, few: Sequence[float], many: Sequence[float]) -> None:
    print(
        f"{name:14} {few[0]:6.1f} s {many[0]:6.1f} s {many[0] / few[0]:5.1f}"
        f" {few[1]:7.0f} MB {many[1]:5.0f} MB {many[1] / few[1]:5.1f}"
    )


def main() -> None:
    # A process for each measurement, so that no peak carries over.
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["benchmarks.scratch_home"])
    with (
        scratch_home(__doc__) as bench,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        bench.make([CALIBRATION], bench.settings())
        few, many = (
            [pool.submit(measure, bench, names, draws).result() for names in STEPS.values()]
            for draws in (250, 2_500)
        )
    print(f"{'Draws':14} {250:8} {2_500:8,} ratio {250:10} {2_500:8,} ratio")
    for row in zip(STEPS, few, many, strict=True):
        report(*row)
    report("All three", *((sum(s for s, _ in x), max(mb for _, mb in x)) for x in (few, many)))
    print("Targets: at most 11 times the time, and twice the memory.")


if __name__ == "__main__":
    main()
