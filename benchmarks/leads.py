"""A thin backtest of `forecast --as-of`: the same delivery months, seen from further and further.

    python -m benchmarks.leads [--first 2019-01] [--last 2025-12] [--step 7] [--draws 40]

Every seventh month visits each calendar month once. Origins are the first of a month, whose
calibration and training months `mibelcast backfill` must have stored in the home, from a year
before `--first`. Lead 1 is the stored scheduled forecast. No result is stored.
"""

import argparse
from dataclasses import replace

import numpy as np
import polars as pl

from assets.month_ahead.hybrid import COMBINED
from assets.on_demand.as_of_workspace import as_of
from assets.stage import Workspace
from assets.stage.forecast_rows import forecast_of
from dagster_project.settings import load_settings
from mibelcast.cli.printing.as_of import BACKTESTED_LEADS
from models.calendar import Month
from models.contenders.benchmarks.recent import recent_profile
from models.forecast import LEVELS, Forecast
from models.history import History
from models.scoring.rules import covers, pinball
from models.settings import ModelSettings
from solvers.arrays import Floats
from warehouse.home import Home
from warehouse.tables.month_ahead import MONTH_PRICES

_POINTS_A_DRAW = 100


def reference(history: History, month: Month, lead: int) -> Forecast:
    """The four weeks before the origin again, with the last year's errors of that at this lead."""

    def profile(target: Month) -> Floats:
        known = history.hourly.filter(pl.col("time") < (target - lead).start)
        return recent_profile(replace(history, hourly=known), target)

    finished = (month - lead - 12).through(month - lead - 1)
    errors = np.concatenate([history.prices_of(past) - profile(past) for past in finished])
    return Forecast.of_quantiles(profile(month)[:, None] + np.nanquantile(errors, LEVELS))


def scores(workspace: Workspace, month: Month, lead: int, actual: Floats) -> dict[str, float]:
    forecast = forecast_of(workspace.load(COMBINED, month))
    base = workspace.load(COMBINED, month, MONTH_PRICES).filter(product="base").row(0, named=True)
    return {
        "lead": lead,
        "pinball": pinball(forecast, actual).mean(),
        "reference": pinball(reference(workspace.history(month), month, lead), actual).mean(),
        "hours_in_90": covers(forecast, actual, 90).mean(),
        "base_error": abs(base["mean"] - actual.mean()),
        "base_90_width": base["p95"] - base["p05"],
        "base_in_90": base["p05"] <= actual.mean() <= base["p95"],
    }


def backtest(scheduled: Workspace, month: Month, thin: ModelSettings) -> list[dict[str, float]]:
    actual = scheduled.history(month + 2).prices_of(month)
    if np.isnan(actual).any():
        raise SystemExit(f"{month} lacks some of its prices.")
    rows = [scores(scheduled, month, 1, actual)]
    for lead in BACKTESTED_LEADS:
        with as_of(scheduled, (month - lead).first_day, thin) as workspace:
            workspace.make(COMBINED, month)
            rows.append(scores(workspace, month, lead, actual))
    return rows


def summary(rows: list[dict[str, float]]) -> pl.DataFrame:
    return (
        pl.DataFrame(rows)
        .group_by("lead", maintain_order=True)
        .agg(pl.len().alias("months"), pl.exclude("base_in_90").mean(), pl.sum("base_in_90"))
        .with_columns(pinball_ratio=pl.col("pinball") / pl.col("reference"))
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=Month.parse, default=Month(2019, 1))
    parser.add_argument("--last", type=Month.parse, default=Month(2025, 12))
    parser.add_argument("--step", type=int, default=7)
    parser.add_argument("--draws", type=int, default=40)
    arguments = parser.parse_args()
    home = Home.open()
    settings = load_settings(home)
    fewer = settings.model_dump()
    fewer["monte_carlo"]["draws"] = arguments.draws
    fewer["interpolation"]["points"] = _POINTS_A_DRAW * arguments.draws
    scheduled, thin = Workspace(home, settings), settings.model_validate(fewer)
    months = arguments.first.through(arguments.last)[:: arguments.step]
    rows = [row for month in months for row in backtest(scheduled, month, thin)]
    print("SIMULATED MARKET\n" * home.simulated + summary(rows).write_csv(float_precision=2))


if __name__ == "__main__":
    main()
