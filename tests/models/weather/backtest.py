"""Scores the wind, solar and demand scenarios against what happened.

`python -m tests.models.weather.backtest` prints the table in the docs, from the real history.
"""

import sys

import numpy as np
import polars as pl

from models.calendar import Month, day_types, hour_of_day
from models.sampling import latin_hypercube
from models.scenarios import demand, solar, wind
from models.scenarios.driver import Request
from models.scenarios.sun import sun_at
from tests.support import history_at, real_tables

DRIVERS = (wind.DRIVER, solar.DRIVER, demand.DRIVER)
BASELINE_YEARS = 4


def crps(members, outcome):
    """The fair CRPS, which does not penalise a small ensemble. Members are on the first axis."""
    members, count = np.sort(members, axis=0), len(members)
    spread = (2 * np.arange(count) + 1 - count) @ members / (count * (count - 1))
    return np.abs(members - outcome).mean(axis=0) - spread


def inside(members, outcome, share):
    low, high = np.quantile(members, [0.5 - share / 2, 0.5 + share / 2], axis=0, method="hazen")
    return (low <= outcome) & (outcome <= high)


def baseline(history, column, month):
    """The same month of recent years, each scaled by the growth of the 12-month mean since."""
    known = history.hourly.select("time", column).drop_nulls()
    first = Month.containing(known["time"][0])

    def trailing_mean(last):
        start = max(last - 11, first)
        rows = known.filter(pl.col("time").is_between(start.start, (start + 12).start, "left"))
        return rows[column].mean()

    last = history.last_full_month
    return {
        month - back: history.hours_of(month - back)[column].to_numpy()
        * (trailing_mean(last) / trailing_mean(last - back))
        for back in range(12, 12 * BASELINE_YEARS + 1, 12)
        if first <= month - back
    }


def like_hours(column, month):
    """A label shared by the hours that the baseline treats as alike."""
    times = month.hours()
    return hour_of_day(times) + 24 * day_types(times) * column.startswith("demand")


def score(history, column, month, draws, outcome):
    years = baseline(history, column, month)
    pool = np.concatenate(list(years.values()))
    pool_labels = np.concatenate([like_hours(column, past) for past in years])
    known = np.isfinite(outcome)
    labels, draws, outcome = like_hours(column, month)[known], draws[:, known], outcome[known]
    baseline_hours = sum(
        crps(pool[(pool_labels == label) & np.isfinite(pool), None], outcome[labels == label]).sum()
        for label in np.unique(labels)
    )
    active = (sun_at(month.hours(), "es").height[known] > 0.1) | (not column.startswith("solar"))
    means, mean = draws.mean(axis=1), outcome.mean()
    return {
        "series": column,
        "bias": means.mean() / mean - 1,
        "month_crps": crps(means, mean) / mean,
        "month_baseline": crps([np.nanmean(year) for year in years.values()], mean) / mean,
        "month_50": float(inside(means, mean, 0.5)),
        "month_90": float(inside(means, mean, 0.9)),
        "hour_crps": crps(draws, outcome).mean() / mean,
        "hour_baseline": baseline_hours / outcome.sum(),
        "hour_50": inside(draws, outcome, 0.5)[active].mean(),
        "hour_90": inside(draws, outcome, 0.9)[active].mean(),
    }


def backtest(tables, months, draws):
    """Mean scores by series, as shares, with each month forecast from its own origin."""
    columns = [column for driver in DRIVERS for column in driver.columns]
    tables = {"hourly": tables["hourly"].select("time", *columns), "capacity": tables["capacity"]}
    hindsight = history_at(tables, months[-1].end)
    rows = []
    for month in months:
        history = history_at(tables, month.origin)
        for driver in DRIVERS:
            request = Request(month, latin_hypercube(driver.factors, draws, seed=1), seed=1)
            simulated = driver.simulate(history, request).columns
            (observed,) = driver.observe(hindsight, [month])
            rows += [score(history, c, month, simulated[c], observed[c]) for c in driver.columns]
    return pl.DataFrame(rows).group_by("series", maintain_order=True).mean()


if __name__ == "__main__":
    scores = backtest(real_tables(), Month(2017, 1).through(Month(2023, 12)), draws=250)
    scores.with_columns(pl.exclude("series") * 100).write_csv(sys.stdout, float_precision=1)
