"""Backtests `value` on the home's history: a battery and a solar farm, each month from its eve.

    python -m benchmarks.positions 2021-01 2025-12 --draws 100

The battery has 10 MW for four hours and perfect foresight. The rivals are the margins that came in
the month before, and in the same month a year before. The first is not quite known on the eve.
"""

import argparse
from functools import cache, partial
from typing import Any

import numpy as np
import polars as pl

from assets.outlook.making import gathered
from assets.outlook.trials import ensure_trials
from assets.short_term.days import unwatched
from assets.stage.fan_out import available_cores, fan_out
from assets.stage.one_thread import one_thread
from assets.valuation.markets import market_to_come, markets_that_came
from benchmarks.outlook import workspace_with
from models.calendar import Month
from models.outlook.outlook import Outlook
from models.outlook.periods import Span
from models.valuation.position import Position
from warehouse.home import Home

POSITION = Position.parse(
    "battery = { power_mw = 10, energy_mwh = 40 }\n"
    "solar = { capacity_mw = 10, yield_mwh_per_mw = 1800 }",
    "the benchmark",
)


@cache
def came(month: Month) -> list[float]:
    (market,) = markets_that_came(Home.open(), [month], "ES", []).values()
    return [leg.margin_eur.item() for leg in POSITION.settle(market)]


def backtest(draws: int | None, month: Month) -> list[dict[str, Any]]:
    span = Span((month - 1).last_day, 1)
    parts = gathered(workspace_with(draws), span, 1, unwatched)
    with one_thread():
        market = market_to_come(Outlook.of(parts).paths, parts.history.hourly, month, "ES", None)
        settled = POSITION.settle(market)
    outcomes = zip(POSITION.legs, settled, *(came(month - n) for n in (0, 1, 12)), strict=True)
    return [
        {
            "leg": leg.name,
            "year": month.year,
            "expected": ours.margin_eur.mean(),
            "came": actual,
            "in_90": bool(0.05 <= np.mean(ours.margin_eur < actual) <= 0.95),
            "error": abs(ours.margin_eur.mean() - actual),
            "error_of_last_month": abs(last_month - actual),
            "error_of_last_year": abs(last_year - actual),
        }
        for leg, ours, actual, last_month, last_year in outcomes
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=Month.parse)
    parser.add_argument("last", type=Month.parse)
    parser.add_argument("--draws", type=int)
    given = parser.parse_args()
    months, cores = given.first.through(given.last), available_cores()
    for month in months[::12] + months[-1:]:
        ensure_trials(workspace_with(given.draws), (month - 1).last_day, cores, unwatched)
    found = fan_out(partial(backtest, given.draws), months, cores)
    rows = pl.DataFrame([row for each in found for row in each])
    print("SIMULATED MARKET\n" * Home.open().simulated + "Means of the months, in EUR")
    for means in (rows.drop("year").group_by("leg").mean(), rows.group_by("leg", "year").mean()):
        print(means.sort(means.columns[:2]).write_csv(float_precision=2))


if __name__ == "__main__":
    main()
