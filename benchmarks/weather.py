"""Scores the day and the week with and without weather, on the home's history.

    python -m benchmarks.weather archived 2025-01-01 2025-10-14
    python -m benchmarks.weather reanalysis 2025-01-01 2025-10-14 --step 3
    python -m benchmarks.weather simulated 2025-01-01 2025-10-14 --step 3

Only `archived`, on the runs that `pull` has stored, measures skill. `reanalysis` knows the weather
that came, and so gives an upper bound. `simulated` adds seeded errors to that.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial
from typing import Any

import numpy as np
import polars as pl
import scipy

from assets.short_term.fitting import Fitter
from assets.short_term.issuing import Issuer
from assets.short_term.workspace import DailyWorkspace
from assets.stage.fan_out import available_cores, fan_out
from assets.stage.forecast_rows import forecast_of
from assets.stage.one_thread import one_thread
from benchmarks.short_term_tasks import Tasks, days_between
from dagster_project.settings import load_settings
from models.errors import MissingDataError
from models.forecast import Forecast
from models.scoring.rules import covers, pinball
from models.short_term.daily_grid import HOURS, cells_of
from models.short_term.day_ahead.registry import ENSEMBLE_ON_WEATHER, ENSEMBLE_WITHOUT_TSO
from models.short_term.joining import week_after
from models.short_term.known_weather import HINDSIGHT, LEAD_DAYS, Weather
from models.short_term.lags import trailing_mean
from models.short_term.statistical.reverting import reverting
from models.short_term.task import DAY, WEEK
from models.short_term.week.residual_load import residual_load
from warehouse.home import Home
from warehouse.results.short_term import Key
from warehouse.tables.short_term import FORECASTS, PUBLISHED

LABELS = {
    "archived": "Archived runs",
    "reanalysis": "UPPER BOUND: reanalysis, which was not known at the origin",
    "simulated": "SIMULATED forecasts: reanalysis with seeded errors. They show no real skill",
}

# The simulated forecasts' correlation with the weather falls to a half at this lead.
_HALF_SKILL_DAYS = 6.5
_ERROR_MEMORY_HOURS = 30

_tasks = cache(Tasks)


def with_errors(weather: Weather, today: date) -> Weather:
    """Each run's anomalies give way, with the lead, to persistent noise of the same size."""
    usual = trailing_mean(np.nan_to_num(weather.reanalysis), 30)[:, None]
    size = np.sqrt(trailing_mean(np.nan_to_num(weather.reanalysis - usual[:, 0]) ** 2, 30))[:, None]
    kept, hours = np.exp(-1 / _ERROR_MEMORY_HOURS), LEAD_DAYS * HOURS
    # A run has the same errors whichever origin looks back at it, and at all of its columns.
    days = today.toordinal() - np.arange(len(usual))[::-1]
    shocks = np.array([np.random.default_rng(day).standard_normal(2 * hours) for day in days])
    noise = scipy.signal.lfilter([np.sqrt(1 - kept**2)], [1, -kept], shocks)[:, hours:]
    skill = 0.5 ** ((np.arange(hours) / HOURS / _HALF_SKILL_DAYS) ** 2).reshape(-1, HOURS, 1)
    errors = np.sqrt(1 - skill**2) * size * noise.reshape(-1, LEAD_DAYS, HOURS, 1)
    return replace(weather, forecasts=usual + skill * (weather.forecasts - usual) + errors)


def scores(kind: str, first_day: date) -> list[dict[str, Any]]:
    """None if the day has no such weather."""
    task = _tasks().task(WEEK, first_day, PUBLISHED if kind == "archived" else HINDSIGHT)
    if kind == "simulated" and task.weather.columns:
        task = replace(task, weather=with_errors(task.weather, first_day - timedelta(days=1)))
    blind, actual = replace(task, weather=Weather()), _tasks().actual(WEEK, first_day)
    tomorrow = forecast_of(Key(DAY.name, PUBLISHED, first_day).rows(Home.open(), FORECASTS))
    with one_thread():
        try:
            days = {
                "day, with weather": ENSEMBLE_ON_WEATHER.forecast(replace(task, horizon=DAY)),
                "day, no weather": ENSEMBLE_WITHOUT_TSO.forecast(replace(blind, horizon=DAY)),
            }
        except MissingDataError:
            return []
        weeks = {
            "week, with weather": residual_load(task),
            "week, no weather": week_after(tomorrow, residual_load(blind)),
            "week, reverting": reverting(blind),
        }
    leads = cells_of(task.periods, first_day)[0] + 1

    def rows() -> Iterator[dict[str, Any]]:
        for name, made in (days | weeks).items():
            point = made.percentile(50) if isinstance(made, Forecast) else made
            losses = {"mae": np.abs(point - actual[: len(point)])}
            if isinstance(made, Forecast):
                losses |= {"pinball": pinball(made, actual), "in_90": covers(made, actual, 90)}
            for lead in np.unique(leads[: len(point)]):
                if (hours := ((leads == lead) & np.isfinite(actual))[: len(point)]).any():
                    means = {measure: each[hours].mean() for measure, each in losses.items()}
                    yield {"what": name, "day": lead} | means

    return list(rows())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=LABELS)
    parser.add_argument("first", type=date.fromisoformat)
    parser.add_argument("last", type=date.fromisoformat)
    parser.add_argument("--step", type=int, default=1)
    given = parser.parse_args()
    days, cores = days_between(given.first, given.last, given.step), available_cores()
    settings = load_settings(home := Home.open())
    workspace = DailyWorkspace(home, settings.short_term, settings.market)
    with Fitter(workspace.tables, cores, None, settings.market.rules) as fitter:
        failed = Issuer(workspace, fitter).issue([Key(DAY.name, PUBLISHED, day) for day in days])
    days = [day for day in days if day not in {key.first_day for key in failed}]
    found = [rows for rows in fan_out(partial(scores, given.kind), days, cores) if rows]
    if not found:
        raise SystemExit("No day has that weather and its prices. Pull or import them.")
    rows = pl.DataFrame([row for each in found for row in each], infer_schema_length=None)
    later = rows.filter(pl.col("day") > 1).with_columns(day=pl.lit("2 to 7"))
    means = pl.concat([rows.cast({"day": pl.String}), later]).group_by("what", "day").mean()
    print("SIMULATED MARKET\n" * home.simulated + f"{LABELS[given.kind]}. {len(found)} origins.")
    print(means.sort("what", "day").write_csv(float_precision=3))


if __name__ == "__main__":
    main()
