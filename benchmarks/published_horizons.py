"""The candidates for the published week, month and year, by their MAE and its third quartile.

    python -m benchmarks.published_horizons [--step DAYS]

Origins start in 2018, and every forecast ends within 2023. The
statistical and naive models compete, as they are quick and need no forecast of the TSO.
"""

import argparse
from datetime import date

import numpy as np

from benchmarks.short_term_tasks import Tasks, days_between
from models.calendar import start_of
from models.forecast import Forecast
from models.short_term import naive
from models.short_term.forecaster import Forecaster
from models.short_term.statistical import registry as statistical
from models.short_term.statistical.selection import best_by_third_quartile
from models.short_term.task import MONTH, WEEK, YEAR, Task
from solvers.arrays import Floats

FIRST, END = date(2018, 1, 1), date(2024, 1, 1)


def error_of(model: Forecaster, task: Task, actual: Floats) -> float:
    made = model.forecast(task)
    median = made.percentile(50) if isinstance(made, Forecast) else made
    return float(np.nanmean(np.abs(median - actual)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--step", type=int, default=60)
    given = parser.parse_args()
    tasks = Tasks()
    print("horizon,origins,model,MAE,third quartile,lowest third quartile")
    for horizon in (WEEK, MONTH, YEAR):
        days = days_between(FIRST, END, given.step)
        days = [day for day in days if horizon.edges(day)[-1] <= start_of(END)]
        cases = [(tasks.task(horizon, day), tasks.actual(horizon, day)) for day in days]
        errors = {
            model.name: np.array([[error_of(model, *case)] for case in cases])
            for model in (*statistical.FORECASTERS, *naive.FORECASTERS)
            if horizon in model.horizons
        }
        best = best_by_third_quartile(errors)
        for name, each in errors.items():
            figures = f"{each.mean():.2f},{np.quantile(each, 0.75):.2f}"
            print(f"{horizon.name},{len(days)},{name},{figures},{name == best}", flush=True)


if __name__ == "__main__":
    main()
