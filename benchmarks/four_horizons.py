"""Franco's models and ours on the paper's test period, and the bands of ours up to 2023.

    python -m benchmarks.four_horizons {day,week,month,year,bands} [--step DAYS]

As in the paper, MAE is the mean over origins, Q3 their third
quartile, a week is its first 144 hours and a month is 30 daily means, all within the test period.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

import numpy as np

from benchmarks.short_term_tasks import Tasks, days_between
from models.errors import ModelError
from models.forecast import Forecast
from models.short_term import naive
from models.short_term.registry import PREFERRED
from models.short_term.statistical.registry import FORECASTERS
from models.short_term.statistical.selection import best_by_third_quartile
from models.short_term.task import DAY, HORIZONS, MONTH, WEEK, YEAR, Horizon
from solvers.arrays import Floats

MODELS = {model.name: model for model in (*FORECASTERS, *naive.FORECASTERS)}
TEST_PERIOD = (date(2016, 1, 1), date(2017, 6, 30))
SCORED = {DAY: (1, 25), WEEK: (6, 144), MONTH: (30, 30)}  # Days, and periods at most.
PAPER_MAE = {
    "svr_linear": 3.39,
    "svr_polynomial": 3.59,
    "svr_radial": 4.19,
    "gp_polynomial": 3.45,
    "gp_radial": 4.02,
    "nearest_neighbours": 3.89,
    "factors": 6.13,
    "factors_on_demand": 5.72,
    "tbats": 6.75,
    "weekly_arima": 8.17,
    "yearly_arima": 9.30,
    "box_cox_arima": 9.22,
}
# The paper's runners-up get every third origin.
LEADING = {"svr_linear", "gp_drifting", "factors_on_demand", "tbats", "reverting", "last_week"}
BAND_PERIODS = ((2018, 2020), (2021, 2023))


class Scores:
    """By model and first delivery day, the errors of the median and the share in the 90% band."""

    def __init__(self, tasks: Tasks) -> None:
        self._tasks = tasks
        self.errors: dict[str, dict[date, Floats]] = defaultdict(dict)
        self.held: dict[str, list[float]] = defaultdict(list)

    def add(self, horizon: Horizon, day: date, names: Iterable[str], periods: int) -> None:
        task, actual = self._tasks.task(horizon, day), self._tasks.actual(horizon, day)[:periods]
        for name in names:
            try:
                made = MODELS[name].forecast(task)
            except ModelError as error:
                print(f"{name} failed for {day}: {error}")
                continue
            if isinstance(made, Forecast):
                low, made, high = (made.percentile(number)[:periods] for number in (5, 50, 95))
                self.held[name].append(np.mean((low <= actual) & (actual <= high)))
            self.errors[name][day] = actual - made[:periods]

    def show(self, title: str, paper: Mapping[str, float]) -> None:
        shared = sorted(set.intersection(*map(set, self.errors.values())))
        print(f"\n{title}\n| Model | Paper | MAE | ± | Q3 | Origins | On all models' | 90% band |")
        for name, errors in self.errors.items():
            by_day = {day: np.abs(row).mean() for day, row in errors.items()}
            maes = np.array(list(by_day.values()))
            held = f"{np.mean(self.held[name]):.0%}" if name in self.held else ""
            print(
                f"| {name} | {paper.get(name, '')} | {maes.mean():.2f} "
                f"| {maes.std() / np.sqrt(len(maes)):.2f} | {np.quantile(maes, 0.75):.2f} "
                f"| {len(maes)} | {np.mean([by_day[day] for day in shared]):.2f} | {held} |"
            )
        # Days differ in length, so each origin stands as its own MAE.
        maes = {
            name: np.array([[np.abs(errors[day]).mean()] for day in shared])
            for name, errors in self.errors.items()
        }
        print(f"Lowest Q3 on all models' origins: {best_by_third_quartile(maes)}", flush=True)


def on_test_period(tasks: Tasks, horizon: Horizon, step: int) -> None:
    days, periods = SCORED[horizon]
    names = [*(model.name for model in FORECASTERS if horizon in model.horizons), "last_week"]
    first, last = TEST_PERIOD
    scores = Scores(tasks)
    for number, day in enumerate(days_between(first, last - timedelta(days=days - 1), step)):
        scores.add(horizon, day, [n for n in names if n in LEADING or number % 3 == 0], periods)
    scores.show(f"{horizon.name}, {first} to {last}, step {step}", PAPER_MAE)


def on_years(tasks: Tasks) -> None:
    """The paper starts in 2010 on prices from 1998. A history from 2010 gives 2014 onwards."""
    scores = Scores(tasks)
    names = [*(model.name for model in FORECASTERS if YEAR in model.horizons), "recent_mean"]
    for month in range(1, 31):
        scores.add(YEAR, date(2014 + month // 12, month % 12 + 1, 1), names, 12)
    scores.show("year, 2014-02 to 2017-06 (the paper: from 2010-01)", PAPER_MAE)


def bands(tasks: Tasks, step: int) -> None:
    for horizon in (WEEK, MONTH, YEAR):
        model = PREFERRED[horizon.name][0]
        for first, last in BAND_PERIODS:
            scores = Scores(tasks)
            yardstick = "last_week" if horizon == WEEK else "recent_mean"
            for day in days_between(date(first, 1, 1), date(last, 12, 31), step):
                # Deliveries in 2024 are kept for reporting.
                if horizon.edges(day)[-1].year <= BAND_PERIODS[-1][1]:
                    scores.add(horizon, day, (model, yardstick), len(horizon.periods(day)))
            scores.show(f"{horizon.name}, origins in {first} to {last}, step {step}", {})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("test", choices=[*HORIZONS, "bands"])
    parser.add_argument("--step", type=int, default=1, help="days between origins")
    arguments = parser.parse_args()
    tasks = Tasks()
    if arguments.test == "bands":
        bands(tasks, arguments.step)
    elif arguments.test == YEAR.name:
        on_years(tasks)
    else:
        on_test_period(tasks, HORIZONS[arguments.test], arguments.step)


if __name__ == "__main__":
    main()
