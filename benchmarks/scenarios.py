"""Scores the scenarios against what happened, each month forecast at its own origin.

    python -m benchmarks.scenarios

The home's history must cover 2015 to February 2024.
"""

import argparse
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import lru_cache

import numpy as np
import polars as pl

from assets.stage.declaration import MODEL_INPUTS
from models.calendar import Month, day_types, hour_of_day
from models.history import History
from models.sampling import latin_hypercube
from models.scenarios.driver import Driver, Request
from models.scenarios.registry import DRIVERS
from models.scenarios.sun import sun_at
from solvers.arrays import Floats, Integers
from warehouse.home import Home
from warehouse.point_in_time.archive import open_archive

MONTHS = Month(2017, 1).through(Month(2023, 12))
DRAWS = 250
FIRST_YEAR = 2015
GROWN_YEARS = 4
BANDS = (50, 90, 98)
DAYLIGHT_HEIGHT = 0.1

WEATHER = tuple(column for name in ("wind", "solar", "demand") for column in DRIVERS[name].columns)
PRICES = ("gas_eur_mwh", "coal_eur_mwh", "co2_eur_t", "price_fr_eur_mwh")
SUPPLY = (
    "inflow_es_mw",
    "usual_release_es_mw",
    "run_of_river_es_mw",
    "hydro_power_es_mw",
    "reservoir_es_gwh",
    "inflow_pt_mw",
    "usual_release_pt_mw",
    "nuclear_es_mw",
)
SCORED = (*WEATHER, *SUPPLY, *PRICES)

HistoryAt = Callable[[datetime], History]
Years = dict[Month, Floats]


def backtest(
    history_at: HistoryAt, drivers: Sequence[Driver], months: Sequence[Month], draws: int
) -> pl.DataFrame:
    """Each column's mean scores. A driver must come after those that it needs."""
    history_at = lru_cache(maxsize=4)(history_at)
    design = latin_hypercube([factor for d in drivers for factor in d.factors], draws, seed=1)
    rows = []
    for month in months:
        # A month after delivery, the series that are published late have arrived too.
        history, hindsight = history_at(month.origin), history_at((month + 2).start)
        earlier = [Month(year, month.number) for year in range(FIRST_YEAR, month.year)]
        drawn: dict[str, Floats] = {}
        for driver in drivers:
            drawn |= driver.simulate(history, Request(month, design, 1, drawn)).columns
            latest, *past = driver.observe(history, [history.last_full_month, *earlier])
            (outcome,) = driver.observe(hindsight, [month])
            for column in (column for column in SCORED if column in driver.columns):
                sample = np.broadcast_to(drawn[column], (draws, month.hour_count))
                years = {year: seen[column] for year, seen in zip(earlier, past, strict=True)}
                if column in WEATHER:
                    years = grown_years(history, column, years)
                rows.append(
                    {"column": column}
                    | month_scores(column, sample, outcome[column], latest[column], years)
                    | hour_scores(column, sample, outcome[column], month, years)
                )
    scores = pl.DataFrame(rows, infer_schema_length=None)
    return scores.group_by("column", maintain_order=True).mean()


def crps(members: Floats, outcome: Floats | float) -> Floats:
    """The fair CRPS, which does not penalise a small ensemble. Members are on the first axis."""
    members, count = np.sort(members, axis=0), len(members)
    spread = (2 * np.arange(count) + 1 - count) @ members / max(count * (count - 1), 1)
    return np.asarray(np.abs(members - outcome).mean(axis=0) - spread)


def coverage(period: str, members: Floats, outcome: Floats | float) -> dict[str, float]:
    """The share of outcomes inside each central band. Ties count half."""
    rank = (members < outcome).mean(axis=0) + (members == outcome).mean(axis=0) / 2
    return {f"{period}_{band}": float(np.mean(np.abs(rank - 0.5) <= band / 200)) for band in BANDS}


def grown_years(history: History, column: str, years: Years) -> Years:
    """The latest of the years, each scaled by the growth of the 12-month mean since."""
    known = history.hourly.select("time", column).drop_nulls()
    first, last = Month.containing(known["time"][0]), history.last_full_month

    def trailing_mean(end: Month) -> float:
        start = max(end - 11, first)
        rows = known.filter(pl.col("time").is_between(start.start, (start + 12).start, "left"))
        return float(rows[column].to_numpy().mean())

    return {
        year: years[year] * trailing_mean(last) / trailing_mean(last - 12 * age)
        for age, year in enumerate(sorted(years, reverse=True)[:GROWN_YEARS], 1)
        if first <= year
    }


def month_scores(
    column: str, sample: Floats, outcome: Floats, latest: Floats, years: Years
) -> dict[str, float]:
    """Scores of the month's mean: relative for weather, of logarithms for prices, else absolute."""
    known = np.isfinite(outcome)
    means = (
        sample[:, known].mean(axis=1),
        np.array([np.nanmean(latest)]),
        np.array([np.nanmean(year) for year in years.values()]),
        outcome[known].mean(keepdims=True),
    )
    unit = means[-1] if column in WEATHER else 1
    drawn, persistence, climatology, (actual,) = (
        np.log(mean) if column in PRICES else mean / unit for mean in means
    )
    return {
        "bias": float(drawn.mean() - actual),
        "month_crps": float(crps(drawn, actual)),
        "persistence": float(crps(persistence, actual)),
        "climatology": float(crps(climatology, actual)),
    } | coverage("month", drawn, actual)


def hour_scores(
    column: str, sample: Floats, outcome: Floats, month: Month, years: Years
) -> dict[str, float]:
    """Scores of the single hours, for the columns that have a model of them."""
    known = np.isfinite(outcome)
    sample, outcome = sample[:, known], outcome[known]
    if column not in WEATHER:
        return coverage("hour", sample, outcome) if column == "price_fr_eur_mwh" else {}
    pool = np.concatenate(list(years.values()))
    pool_labels = np.concatenate([like_hours(column, year) for year in years])
    labels = like_hours(column, month)[known]
    baseline = sum(
        crps(pool[(pool_labels == label) & np.isfinite(pool), None], outcome[labels == label]).sum()
        for label in np.unique(labels)
    )
    daylight = sun_at(month.hours(), "es").height[known] > DAYLIGHT_HEIGHT
    counted = daylight | (not column.startswith("solar"))
    return {
        "hour_crps": float(crps(sample, outcome).mean() / outcome.mean()),
        "hour_baseline": float(baseline / outcome.sum()),
    } | coverage("hour", sample[:, counted], outcome[counted])


def like_hours(column: str, month: Month) -> Integers:
    """A label shared by the hours that the baseline treats as alike."""
    times = month.hours()
    return hour_of_day(times) + 24 * day_types(times) * column.startswith("demand")


def print_table(scores: pl.DataFrame) -> None:
    print(
        "| Column | Bias | CRPS | Persistence | Climatology | Months in band"
        " | Hourly CRPS (climatology) | Hours in band |"
    )
    print("|---|" + "--:|" * 7)
    for row in scores.iter_rows(named=True):
        column = row["column"]
        style = ".1%" if column in WEATHER else ".3f" if column in PRICES else ".0f"
        errors = [
            f"{row[name]:{style}}" for name in ("bias", "month_crps", "persistence", "climatology")
        ]
        months, hours = (
            " / ".join(f"{100 * s:.0f}" for b in BANDS if (s := row[f"{period}_{b}"]) is not None)
            for period in ("month", "hour")
        )
        hourly = f"{row['hour_crps']:.1%} ({row['hour_baseline']:.1%})" if column in WEATHER else ""
        print("|", " | ".join([f"`{column}`", *errors, months, hourly, hours]), "|")


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    archive = open_archive(Home.open(), MODEL_INPUTS)

    def history_at(origin: datetime) -> History:
        return History(origin, **archive.for_modelling(origin))

    print_table(backtest(history_at, list(DRIVERS.values()), MONTHS, DRAWS))


if __name__ == "__main__":
    main()
