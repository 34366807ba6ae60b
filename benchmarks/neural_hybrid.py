"""The neural hybrid and its benchmarks on real prices.

    python -m benchmarks.neural_hybrid day     2017, beside the paper's errors
    python -m benchmarks.neural_hybrid week    the same, also with the paper's drivers
    python -m benchmarks.neural_hybrid later   weeks of 2018 to 2023
    python -m benchmarks.neural_hybrid inputs  backward elimination on 2016

The wind and solar forecasts of 2015 to 2017 are too good to be day-ahead, which flatters any model
that reads them.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from time import process_time

import numpy as np
import polars as pl

from benchmarks.short_term_tasks import Tasks, days_between
from models.errors import ModelError
from models.short_term.naive import LAST_WEEK
from models.short_term.neural.elimination import discarded_inputs
from models.short_term.neural.hybrid import CANDIDATES
from models.short_term.neural.registry import FORECASTERS
from models.short_term.neural.samples import samples_of
from models.short_term.task import DAY, WEEK, Horizon, Task

MODELS = {model.name: model for model in (*FORECASTERS, LAST_WEEK)}
PUBLISHED = {
    "neural_hybrid": {DAY: 3.465, WEEK: 4.267},
    "neural_alone": {DAY: 3.480, WEEK: 4.315},
    "dispatch": {DAY: 10.31, WEEK: 10.32},
    "arx": {DAY: 4.972, WEEK: 5.045},
    "sarimax": {DAY: 4.780, WEEK: 5.493},
    "last_week": {DAY: 6.828, WEEK: 6.833},
}


def day_table(tasks: Tasks) -> None:
    days = days_between(date(2017, 1, 1), date(2017, 12, 31))
    origins = dict.fromkeys(MODELS, days[::5]) | {"neural_hybrid": days, "last_week": days}
    compare("2017, day", tasks, DAY, origins, published=True)


def week_tables(tasks: Tasks) -> None:
    mondays = days_between(date(2017, 1, 2), date(2017, 12, 25), 7)

    def with_later_forecasts(task: Task) -> Task:
        """Each day of the week gets the TSO's forecast, made up to six days after the origin."""
        later = tasks.hourly.filter(pl.col("time").is_in(task.periods.implode()))
        before = task.history.hourly.filter(pl.col("time") < task.periods[0])
        hourly = pl.concat([before, later.select("time", "^.*_forecast_.*$")], how="diagonal")
        return replace(task, history=replace(task.history, hourly=hourly))

    title = "2017, week, with drivers NOT KNOWN at the origin (the paper's set-up)"
    origins = dict.fromkeys(PUBLISHED, mondays)
    compare(title, tasks, WEEK, origins, published=True, prepare=with_later_forecasts)
    compare("2017, week, as known at the origin", tasks, WEEK, dict.fromkeys(MODELS, mondays))


def later_table(tasks: Tasks) -> None:
    days = days_between(date(2018, 1, 1), date(2023, 12, 25), 43)
    names = ("neural_hybrid_no_tso", "neural_hybrid", "arx", "sarimax", "last_week")
    compare("2018 to 2023, week, as known at the origin", tasks, WEEK, dict.fromkeys(names, days))


def inputs_table(tasks: Tasks) -> None:
    for horizon, step in ((DAY, 12), (WEEK, 22)):
        recipe = replace(CANDIDATES[horizon], sizes=(3,))
        days = days_between(date(2016, 1, 20), date(2016, 12, 25), step)
        periods = [samples_of(tasks.task(horizon, day), recipe.inputs) for day in days]
        print(f"{horizon.name}, {len(days)} origins: discard {discarded_inputs(periods, recipe)}")


def compare(
    title: str,
    tasks: Tasks,
    horizon: Horizon,
    origins: Mapping[str, Sequence[date]],
    published: bool = False,
    prepare: Callable[[Task], Task] = lambda task: task,
) -> None:
    """Prints each model's MAE, and its excess over the first model's on their common origins."""
    errors: dict[str, dict[date, float]] = defaultdict(dict)
    seconds: dict[str, list[float]] = defaultdict(list)
    for day in sorted(set().union(*origins.values())):
        task, actual = prepare(tasks.task(horizon, day)), tasks.actual(horizon, day)
        for name in (name for name, days in origins.items() if day in days):
            start = process_time()
            try:
                errors[name][day] = np.abs(MODELS[name].forecast(task) - actual).mean()
            except ModelError as error:
                print(f"{name}: {error}")
            else:
                seconds[name].append(process_time() - start)

    first = next(iter(origins))
    print(f"\n{title}\n| Model | Published | MAE | Origins | Less {first} | CPU s |")
    for name, days in origins.items():
        own = errors[name]
        excess = [error - errors[first][day] for day, error in own.items() if day in errors[first]]
        paper = PUBLISHED[name][horizon] if published and name in PUBLISHED else ""
        print(
            f"| {name} | {paper} | {mean_and_error(list(own.values()))} | {len(own)} of {len(days)}"
            f" | {mean_and_error(excess)} | {np.median(seconds[name]):.2f} |",
            flush=True,
        )


def mean_and_error(values: Sequence[float]) -> str:
    """The standard error takes origins as independent, so it is too small for daily ones."""
    return f"{np.mean(values):.3f} ± {np.std(values, ddof=1) / np.sqrt(len(values)):.3f}"


if __name__ == "__main__":
    tables = {"day": day_table, "week": week_tables, "later": later_table, "inputs": inputs_table}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="+", choices=tables)
    arguments = parser.parse_args()
    stored = Tasks()
    for table in arguments.tables:
        tables[table](stored)
