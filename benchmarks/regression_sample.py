"""The sample and the stopwatch of the two regression benchmarks."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from solvers.arrays import Floats

REGRESSORS = ("demand", "wind", "solar", "nuclear", "river", "price_lag")

Result = TypeVar("Result")


def sample_from_command_line(description: str | None) -> pl.DataFrame:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "sample",
        nargs="?",
        type=Path,
        help=f"a CSV file with price, {', '.join(REGRESSORS)}; simulated if left out",
    )
    path = parser.parse_args().sample
    if path and not path.is_file():
        parser.error(f"{path} is not a file")
    sample = pl.read_csv(path) if path else _simulate()
    if missing := {"price", *REGRESSORS} - set(sample.columns):
        parser.error(f"{path} lacks the columns {', '.join(sorted(missing))}")
    print(f"{sample.height:,} rows from {path or 'a SIMULATED sample'}; CPU time on one thread")
    return sample


def design(sample: pl.DataFrame, regressors: tuple[str, ...]) -> Floats:
    return np.column_stack([np.ones(sample.height), sample.select(regressors).to_numpy()])


def timed(work: Callable[[], Result], repeats: int) -> tuple[Result, float]:
    """The result, and the least CPU time of several runs."""
    seconds = []
    with threadpool_limits(1):
        for _ in range(repeats):
            started = time.process_time()
            result = work()
            seconds.append(time.process_time() - started)
    return result, min(seconds)


def _simulate(rows: int = 8760) -> pl.DataFrame:
    rng = np.random.default_rng(2018)
    drivers = rng.uniform([18, 0, 0, 4, 0.5, 30], [40, 16, 6, 7, 2, 80], (rows, len(REGRESSORS)))
    noise = rng.standard_t(8, rows) * np.exp(1 + 0.03 * drivers[:, 1])
    price = 75 + drivers @ [1.3, -1.7, -1, -4, -15, 0.1] + np.where(noise < 0, 1.3, 0.8) * noise
    sample = pl.DataFrame(drivers, schema=REGRESSORS, orient="row")
    return sample.with_columns(price=np.maximum(price, 1))
